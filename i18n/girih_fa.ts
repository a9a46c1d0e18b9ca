<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="fa" sourcelanguage="en">
  <context>
    <name>Girih</name>
    <message>
      <source>Import</source>
      <translation>ورود داده</translation>
    </message>
    <message>
      <source>Superpixels</source>
      <translation>ابرپیکسل‌ها</translation>
    </message>
    <message>
      <source>Regions</source>
      <translation>ناحیه‌ها</translation>
    </message>
    <message>
      <source>Radar</source>
      <translation>رادار</translation>
    </message>
    <message>
      <source>Edges</source>
      <translation>لبه‌ها</translation>
    </message>
    <message>
      <source>Targets and shadows</source>
      <translation>اهداف و سایه‌ها</translation>
    </message>
    <message>
      <source>Classification and accuracy</source>
      <translation>طبقه‌بندی و دقت</translation>
    </message>
    <message>
      <source>Description and evaluation</source>
      <translation>توصیف و ارزیابی</translation>
    </message>
    <message>
      <source>Set-up</source>
      <translation>راه‌اندازی</translation>
    </message>
    <message>
      <source>Classify</source>
      <translation>طبقه‌بندی</translation>
    </message>
    <message>
      <source>Turns an image and a few samples into a map. It cuts the image into segments, describes each segment by its colours, texture and surroundings, learns from the segments under the samples, and gives every segment a class. It takes optical, hyperspectral and radar images of any size.</source>
      <translation>از یک تصویر و چند نمونه نقشه می‌سازد. تصویر را قطعه‌بندی می‌کند، هر قطعه را با رنگ، بافت و پیرامونش توصیف می‌کند، از قطعه‌های زیر نمونه‌ها می‌آموزد و به هر قطعه یک کلاس می‌دهد. تصاویر نوری، ابرطیفی و راداری را در هر اندازه می‌پذیرد.</translation>
    </message>
    <message>
      <source>Mark about 20 places for each class, spread over the image. Where the map is wrong, add samples and run it again. To change one place and nothing else, draw it in a layer of corrections. A saved model maps other scenes that have the same bands.</source>
      <translation>برای هر کلاس حدود ۲۰ مکان را در سراسر تصویر علامت بزنید. هر جا نقشه نادرست است، نمونه بیفزایید و دوباره اجرا کنید. برای تغییر تنها یک مکان، آن را در لایهٔ اصلاحات رسم کنید. مدل ذخیره‌شده از صحنه‌های دیگری که همان باندها را دارند نقشه می‌سازد.</translation>
    </message>
    <message>
      <source>classification</source>
      <translation>طبقه‌بندی</translation>
    </message>
    <message>
      <source>land cover</source>
      <translation>پوشش زمین</translation>
    </message>
    <message>
      <source>supervised</source>
      <translation>نظارت‌شده</translation>
    </message>
    <message>
      <source>machine learning</source>
      <translation>یادگیری ماشین</translation>
    </message>
    <message>
      <source>obia</source>
      <translation>تحلیل شیءمبنا</translation>
    </message>
    <message>
      <source>Cloud-free composite</source>
      <translation>تصویر ترکیبی بی‌ابر</translation>
    </message>
    <message>
      <source>Makes one clear image from several cloudy dates. It takes Sentinel-2 and Landsat products as they are downloaded, and leaves out the clouds and shadows that they mark. In other rasters, clouds must be no data.</source>
      <translation>از چند تاریخ ابری یک تصویر بی‌ابر می‌سازد. محصولات Sentinel-2 و Landsat را همان‌گونه که دریافت شده‌اند می‌پذیرد و ابرها و سایه‌هایی را که در آن‌ها مشخص شده کنار می‌گذارد. در رسترهای دیگر، ابرها باید بدون داده باشند.</translation>
    </message>
    <message>
      <source>With a period it makes an image for each month or season, and fills the gaps that remain. Classify can then tell crops and forests apart by how they change through the year.</source>
      <translation>اگر دوره بدهید برای هر ماه یا فصل یک تصویر می‌سازد و جاهای خالی باقی‌مانده را پر می‌کند. آنگاه «طبقه‌بندی» می‌تواند کشت‌ها و جنگل‌ها را از روی تغییرشان در طول سال از هم جدا کند.</translation>
    </message>
    <message>
      <source>composite</source>
      <translation>ترکیب رنگی</translation>
    </message>
    <message>
      <source>mosaic</source>
      <translation>موزاییک</translation>
    </message>
    <message>
      <source>cloud</source>
      <translation>ابر</translation>
    </message>
    <message>
      <source>median</source>
      <translation>میانه</translation>
    </message>
    <message>
      <source>medoid</source>
      <translation>مدوید</translation>
    </message>
    <message>
      <source>time series</source>
      <translation>سری زمانی</translation>
    </message>
    <message>
      <source>gap filling</source>
      <translation>پر کردن جاهای خالی</translation>
    </message>
    <message>
      <source>sentinel</source>
      <translation>سنتینل</translation>
    </message>
    <message>
      <source>landsat</source>
      <translation>لندست</translation>
    </message>
    <message>
      <source>DBSCAN superpixels</source>
      <translation>ابرپیکسل‌های DBSCAN</translation>
    </message>
    <message>
      <source>Grows segments of similar colour from seeds, then merges the smallest until the asked number is left. Use it where thin or winding objects, such as paths and ditches, matter more than even shapes.</source>
      <translation>قطعه‌های هم‌رنگ را از بذرها رشد می‌دهد و سپس کوچک‌ترین‌ها را ادغام می‌کند تا تعداد خواسته‌شده بماند. برای جایی مناسب است که عوارض باریک یا پرپیچ، مانند راه‌ها و جوی‌ها، مهم‌تر از شکل‌های یکنواخت باشند.</translation>
    </message>
    <message>
      <source>It is fast, but on plain ground the segments come out as diamonds.</source>
      <translation>سریع است، اما در زمین یکدست قطعه‌ها لوزی‌شکل می‌شوند.</translation>
    </message>
    <message>
      <source>segmentation</source>
      <translation>قطعه‌بندی</translation>
    </message>
    <message>
      <source>superpixels</source>
      <translation>ابرپیکسل</translation>
    </message>
    <message>
      <source>polygons</source>
      <translation>چندضلعی</translation>
    </message>
    <message>
      <source>region growing</source>
      <translation>رشد ناحیه</translation>
    </message>
    <message>
      <source>Polarimetric decomposition</source>
      <translation>تجزیهٔ پلاریمتری</translation>
    </message>
    <message>
      <source>Describes how the ground scatters the radar's signal. Entropy, anisotropy and alpha say how mixed the scattering is, and of what kind. Freeman-Durden and Yamaguchi split the total power into surface scattering (blue), double bounce (red) and volume scattering (green). Prefer Yamaguchi in towns, where Freeman-Durden takes buildings that stand at an angle to the radar for vegetation.</source>
      <translation>توصیف می‌کند که زمین سیگنال رادار را چگونه می‌پراکند. آنتروپی، ناهمسانگردی و آلفا نشان می‌دهند پراکنش چقدر آمیخته و از چه نوعی است. فریمن-دوردن و یاماگوچی توان کل را به پراکنش سطحی (آبی)، دووجهی (قرمز) و حجمی (سبز) تقسیم می‌کنند. در شهرها یاماگوچی بهتر است، زیرا فریمن-دوردن ساختمان‌هایی را که نسبت به رادار زاویه دارند پوشش گیاهی می‌پندارد.</translation>
    </message>
    <message>
      <source>For Sentinel-1 GRD, choose the dual-pol indices, which rise with the amount of vegetation. To get the same values for fields or other polygons, give the radar image to Describe segments.</source>
      <translation>برای Sentinel-1 GRD شاخص‌های دوقطبی را برگزینید که با افزایش پوشش گیاهی بالا می‌روند. برای به دست آوردن همین مقادیر برای مزارع یا چندضلعی‌های دیگر، تصویر راداری را به «توصیف قطعه‌ها» بدهید.</translation>
    </message>
    <message>
      <source>radar</source>
      <translation>رادار</translation>
    </message>
    <message>
      <source>sar</source>
      <translation>رادار روزنهٔ مصنوعی</translation>
    </message>
    <message>
      <source>polsar</source>
      <translation>رادار پلاریمتری</translation>
    </message>
    <message>
      <source>decomposition</source>
      <translation>تجزیه</translation>
    </message>
    <message>
      <source>cloude</source>
      <translation>کلود</translation>
    </message>
    <message>
      <source>pottier</source>
      <translation>پوتیه</translation>
    </message>
    <message>
      <source>freeman</source>
      <translation>فریمن</translation>
    </message>
    <message>
      <source>yamaguchi</source>
      <translation>یاماگوچی</translation>
    </message>
    <message>
      <source>rvi</source>
      <translation>شاخص گیاهی راداری</translation>
    </message>
    <message>
      <source>dprvi</source>
      <translation>شاخص گیاهی راداری دوقطبی</translation>
    </message>
    <message>
      <source>Describe an image</source>
      <translation>توصیف تصویر</translation>
    </message>
    <message>
      <source>Shows how Girih reads a raster or a satellite product: which pixels are data, and each band's role, units and date. Run it on a new kind of file, or when a result has gaps that you did not expect.</source>
      <translation>نشان می‌دهد گره یک رستر یا محصول ماهواره‌ای را چگونه می‌خواند: کدام پیکسل‌ها داده‌اند، و نقش، یکا و تاریخ هر باند چیست. آن را برای نوع تازه‌ای از فایل اجرا کنید، یا وقتی نتیجه‌ای جاهای خالی نامنتظره دارد.</translation>
    </message>
    <message>
      <source>The report says of each finding whether the file declares it or Girih has guessed it, and names the parameter that overrules it. The other algorithms read the file in the same way.</source>
      <translation>گزارش دربارهٔ هر یافته می‌گوید که فایل آن را اعلام کرده یا گره آن را حدس زده است، و پارامتری را که آن را تغییر می‌دهد نام می‌برد. الگوریتم‌های دیگر نیز فایل را به همین شیوه می‌خوانند.</translation>
    </message>
    <message>
      <source>inspect</source>
      <translation>بررسی</translation>
    </message>
    <message>
      <source>information</source>
      <translation>اطلاعات</translation>
    </message>
    <message>
      <source>no data</source>
      <translation>بدون داده</translation>
    </message>
    <message>
      <source>fill</source>
      <translation>مقدار پرکننده</translation>
    </message>
    <message>
      <source>bands</source>
      <translation>باندها</translation>
    </message>
    <message>
      <source>metadata</source>
      <translation>فراداده</translation>
    </message>
    <message>
      <source>report</source>
      <translation>گزارش</translation>
    </message>
    <message>
      <source>Describe segments</source>
      <translation>توصیف قطعه‌ها</translation>
    </message>
    <message>
      <source>Gives each segment the mean, deviation, minimum, maximum and texture of every band of a raster, with its shape, spectral indices such as NDVI, and the means of its neighbours. Use it to make the attributes for rules or for a classifier.</source>
      <translation>برای هر قطعه میانگین، انحراف معیار، کمینه، بیشینه و بافت هر باند رستر را همراه با شکل آن، شاخص‌های طیفی مانند NDVI و میانگین همسایه‌هایش می‌دهد. با آن ویژگی‌های لازم برای قاعده‌ها یا طبقه‌بندی را بسازید.</translation>
    </message>
    <message>
      <source>The segments are a label raster, or your own polygons, which keep their geometry and fields. The raster need not be the one that was segmented. The field id joins the result to the labels' own polygons.</source>
      <translation>قطعه‌ها یک رستر برچسب یا چندضلعی‌های خود شما هستند که هندسه و فیلدهایشان حفظ می‌شود. لازم نیست رستر همان باشد که قطعه‌بندی شده است. فیلد id نتیجه را به چندضلعی‌های خود برچسب‌ها پیوند می‌دهد.</translation>
    </message>
    <message>
      <source>For rules on context, give classified polygons with their class field. Each then gets its share of border with each class and its distance to each class. With parents, it also gets the id of the polygon that it lies in.</source>
      <translation>برای قاعده‌های مبتنی بر پیرامون، چندضلعی‌های طبقه‌بندی‌شده را همراه با فیلد کلاسشان بدهید. آن‌گاه هر یک سهم مرزش با هر کلاس و فاصله‌اش تا هر کلاس را می‌گیرد. با لایهٔ والدها، شناسهٔ چندضلعی‌ای را هم که در آن قرار دارد می‌گیرد.</translation>
    </message>
    <message>
      <source>zonal statistics</source>
      <translation>آمار ناحیه‌ای</translation>
    </message>
    <message>
      <source>attributes</source>
      <translation>اطلاعات توصیفی</translation>
    </message>
    <message>
      <source>features</source>
      <translation>ویژگی‌ها</translation>
    </message>
    <message>
      <source>texture</source>
      <translation>بافت</translation>
    </message>
    <message>
      <source>ndvi</source>
      <translation>ndvi</translation>
    </message>
    <message>
      <source>rules</source>
      <translation>قاعده‌ها</translation>
    </message>
    <message>
      <source>Detect change</source>
      <translation>آشکارسازی تغییرات</translation>
    </message>
    <message>
      <source>Finds what changed between two optical or two radar images of one place. It removes a shift of a few pixels and any difference in gain, offset or haze, cuts both dates into the same objects, and ranks those by how much they changed. Radar changes are called darker or brighter, and a new flood is darker.</source>
      <translation>تغییرات میان دو تصویر نوری یا دو تصویر راداری از یک مکان را می‌یابد. جابه‌جایی چند پیکسلی و تفاوت در بهره، آفست یا غبار را حذف می‌کند، هر دو تاریخ را به اشیای یکسان تقسیم می‌کند و آن‌ها را بر پایهٔ میزان تغییر رتبه می‌دهد. تغییرات راداری darker (تیره‌تر) یا brighter (روشن‌تر) نامیده می‌شوند و سیل تازه تیره‌تر است.</translation>
    </message>
    <message>
      <source>It needs no samples. If it marks changes that do not interest you, such as crops, give it samples of changed and unchanged ground. With a model from Classify it also says what each change was before and after.</source>
      <translation>به نمونه نیاز ندارد. اگر تغییراتی را علامت می‌زند که برایتان مهم نیست، مانند کشتزارها، نمونه‌هایی از زمین تغییریافته و بی‌تغییر به آن بدهید. با مدلی از «طبقه‌بندی» همچنین می‌گوید هر تغییر پیش‌تر چه بوده و اکنون چیست.</translation>
    </message>
    <message>
      <source>change detection</source>
      <translation>آشکارسازی تغییرات</translation>
    </message>
    <message>
      <source>flood</source>
      <translation>سیل</translation>
    </message>
    <message>
      <source>deforestation</source>
      <translation>جنگل‌زدایی</translation>
    </message>
    <message>
      <source>multitemporal</source>
      <translation>چندزمانه</translation>
    </message>
    <message>
      <source>difference</source>
      <translation>تفاضل</translation>
    </message>
    <message>
      <source>Detect edges</source>
      <translation>آشکارسازی لبه</translation>
    </message>
    <message>
      <source>Finds the outlines in an optical or radar image, as a strength from 0 to 1 and as a mask of lines. Radar is recognised, filtered for speckle and worked in dB.</source>
      <translation>مرزها را در تصویر نوری یا راداری می‌یابد و به صورت شدتی از 0 تا 1 و ماسکی از خط‌ها می‌دهد. تصویر راداری شناسایی می‌شود، اسپکل آن فیلتر می‌شود و بر حسب دسی‌بل پردازش می‌شود.</translation>
    </message>
    <message>
      <source>Use the structured forest for objects in optical images, and Canny for field boundaries in radar. Entropy edges follow brightness thresholds, which you may give yourself.</source>
      <translation>برای عوارض تصاویر نوری جنگل ساختاریافته و برای مرز مزارع در رادار روش کَنی را به کار ببرید. لبه‌های آنتروپی از آستانه‌های روشنایی پیروی می‌کنند که می‌توانید خودتان آن‌ها را بدهید.</translation>
    </message>
    <message>
      <source>edges</source>
      <translation>لبه</translation>
    </message>
    <message>
      <source>boundaries</source>
      <translation>مرز</translation>
    </message>
    <message>
      <source>structured forest</source>
      <translation>جنگل ساختاریافته</translation>
    </message>
    <message>
      <source>entropy</source>
      <translation>آنتروپی</translation>
    </message>
    <message>
      <source>canny</source>
      <translation>کَنی</translation>
    </message>
    <message>
      <source>laplacian</source>
      <translation>لاپلاسین</translation>
    </message>
    <message>
      <source>Entropy-rate superpixels</source>
      <translation>ابرپیکسل‌های نرخ آنتروپی</translation>
    </message>
    <message>
      <source>Joins the most similar neighbouring pixels first, while keeping sizes even, until the asked number of segments is left. Use it where faint but sharp borders matter, such as those between roofs of one colour.</source>
      <translation>با یکنواخت نگه داشتن اندازه‌ها، نخست شبیه‌ترین پیکسل‌های همسایه را به هم می‌پیوندد تا تعداد خواسته‌شده از قطعه‌ها بماند. برای جایی مناسب است که مرزهای کم‌رنگ ولی تیز مهم باشند، مانند مرز بام‌های هم‌رنگ.</translation>
    </message>
    <message>
      <source>It is slower than the other superpixel methods, and its outlines are more ragged.</source>
      <translation>از دیگر روش‌های ابرپیکسل کندتر است و مرزهایش ناهموارترند.</translation>
    </message>
    <message>
      <source>graph</source>
      <translation>گراف</translation>
    </message>
    <message>
      <source>ers</source>
      <translation>ers</translation>
    </message>
    <message>
      <source>E-SLIC superpixels</source>
      <translation>ابرپیکسل‌های E-SLIC</translation>
    </message>
    <message>
      <source>Cuts an image into small segments of similar size whose borders follow its edges. Start here to turn an optical image into polygons for classification or for digitising.</source>
      <translation>تصویر را به قطعه‌های کوچک و هم‌اندازه‌ای می‌بُرد که مرزشان از لبه‌ها پیروی می‌کند. برای تبدیل تصویر نوری به چندضلعی، جهت طبقه‌بندی یا رقومی‌سازی، از اینجا آغاز کنید.</translation>
    </message>
    <message>
      <source>A trained detector finds the edges. The borders of the segments then move until they fit both the colours and those edges. Last, neighbours with only a weak border between them are merged.</source>
      <translation>یک آشکارساز آموزش‌دیده لبه‌ها را می‌یابد. سپس مرز قطعه‌ها جابه‌جا می‌شود تا هم با رنگ‌ها و هم با آن لبه‌ها جور شود. در پایان، همسایه‌هایی که تنها مرزی ضعیف میانشان است ادغام می‌شوند.</translation>
    </message>
    <message>
      <source>Estimate the multiresolution scale</source>
      <translation>برآورد مقیاس قطعه‌بندی چندمقیاسه</translation>
    </message>
    <message>
      <source>Suggests a scale for multiresolution segmentation. It tries many scales in one pass, and chooses the one whose segments are uniform inside and differ most from their neighbours. The report plots the scores, and names other scales to try.</source>
      <translation>برای قطعه‌بندی چندمقیاسه یک مقیاس پیشنهاد می‌کند. مقیاس‌های بسیاری را در یک گذر می‌آزماید و مقیاسی را برمی‌گزیند که قطعه‌هایش از درون یکدست‌اند و بیشترین تفاوت را با همسایه‌ها دارند. گزارش، نمودار امتیازها را می‌کشد و مقیاس‌های دیگری برای آزمودن نام می‌برد.</translation>
    </message>
    <message>
      <source>Use the same shape, compactness and band weights as you will segment with. A large image is judged by a sample, so set the extent to a part that shows the objects that you want.</source>
      <translation>همان شکل، فشردگی و وزن باندهایی را بدهید که با آن‌ها قطعه‌بندی خواهید کرد. تصویر بزرگ از روی نمونه سنجیده می‌شود؛ پس گستره را بخشی بگذارید که عوارض دلخواه شما را نشان دهد.</translation>
    </message>
    <message>
      <source>scale</source>
      <translation>مقیاس</translation>
    </message>
    <message>
      <source>esp</source>
      <translation>esp</translation>
    </message>
    <message>
      <source>local variance</source>
      <translation>واریانس محلی</translation>
    </message>
    <message>
      <source>multiresolution</source>
      <translation>چندمقیاسه</translation>
    </message>
    <message>
      <source>Assess a map's accuracy and areas</source>
      <translation>ارزیابی دقت و مساحت‌های نقشه</translation>
    </message>
    <message>
      <source>Estimates the overall, user's and producer's accuracy of a map and the true area of each class, all with standard errors. The map may be a raster or polygons from any tool. The report has the error matrices and states the method.</source>
      <translation>دقت کلی، دقت کاربر و دقت تولیدکنندهٔ نقشه و مساحت واقعی هر کلاس را همراه با خطای معیار برآورد می‌کند. نقشه می‌تواند رستر یا چندضلعی و ساختهٔ هر ابزاری باشد. گزارش، ماتریس‌های خطا و شرح روش را دارد.</translation>
    </message>
    <message>
      <source>The reference should be a random sample that had no part in making the map, such as the labelled points of Draw sample points from a map. Unlabelled points are left out and counted.</source>
      <translation>مرجع باید نمونه‌ای تصادفی باشد که در ساخت نقشه نقشی نداشته است، مانند نقاط برچسب‌خوردهٔ «نمونه‌گیری نقاط از نقشه». نقاط بی‌برچسب کنار گذاشته و شمرده می‌شوند.</translation>
    </message>
    <message>
      <source>accuracy</source>
      <translation>صحت</translation>
    </message>
    <message>
      <source>assessment</source>
      <translation>ارزیابی</translation>
    </message>
    <message>
      <source>validation</source>
      <translation>اعتبارسنجی</translation>
    </message>
    <message>
      <source>confusion matrix</source>
      <translation>ماتریس خطا</translation>
    </message>
    <message>
      <source>area</source>
      <translation>مساحت</translation>
    </message>
    <message>
      <source>Evaluate a mask</source>
      <translation>ارزیابی ماسک</translation>
    </message>
    <message>
      <source>Scores a mask of shadows, targets, water or edges against a reference mask, polygons or sample points: how much it finds, and how much of what it marks is right.</source>
      <translation>ماسک سایه، هدف، آب یا لبه را با ماسک مرجع، چندضلعی‌ها یا نقاط نمونه می‌سنجد: چه اندازه را می‌یابد و چه اندازه از آنچه نشان کرده درست است.</translation>
    </message>
    <message>
      <source>For sample points, name the field that says yes or no. The report explains each measure and shows the errors.</source>
      <translation>برای نقاط نمونه، فیلدی را که بله یا خیر را نشان می‌دهد نام ببرید. گزارش هر معیار را توضیح می‌دهد و خطاها را نشان می‌دهد.</translation>
    </message>
    <message>
      <source>precision</source>
      <translation>دقت</translation>
    </message>
    <message>
      <source>recall</source>
      <translation>بازیابی</translation>
    </message>
    <message>
      <source>Evaluate segments</source>
      <translation>ارزیابی قطعه‌ها</translation>
    </message>
    <message>
      <source>Scores a segmentation against reference polygons or labels, which may cover only part of the scene. Use it to choose a method and its parameters, and compare only results with similar numbers of segments.</source>
      <translation>قطعه‌بندی را با چندضلعی‌ها یا برچسب‌های مرجع می‌سنجد، که می‌توانند تنها بخشی از صحنه را بپوشانند. با آن روش و پارامترهایش را برگزینید و تنها نتایجی را مقایسه کنید که تعداد قطعه‌هایشان نزدیک به هم است.</translation>
    </message>
    <message>
      <source>With no reference it gives the measures that need none. The report explains each measure and shows the errors.</source>
      <translation>بدون مرجع، معیارهایی را می‌دهد که به مرجع نیاز ندارند. گزارش هر معیار را توضیح می‌دهد و خطاها را نشان می‌دهد.</translation>
    </message>
    <message>
      <source>metrics</source>
      <translation>معیارها</translation>
    </message>
    <message>
      <source>Felzenszwalb segmentation</source>
      <translation>قطعه‌بندی فلزنسوالب</translation>
    </message>
    <message>
      <source>Joins pixels wherever the contrast between them is no greater than the variation inside their regions. Plain areas become large segments, and thin things such as roads stay whole. It is the fastest region method.</source>
      <translation>پیکسل‌ها را هر جا که کنتراست میانشان از تغییرات درون ناحیه‌هایشان بیشتر نباشد به هم می‌پیوندد. نواحی یکدست قطعه‌های بزرگ می‌شوند و عوارض باریک مانند جاده‌ها یکپارچه می‌مانند. سریع‌ترین روش ناحیه‌ای است.</translation>
    </message>
    <message>
      <source>Use it for a first look at a large scene. Segment sizes vary widely; for even sizes use superpixels.</source>
      <translation>برای نگاه نخست به صحنه‌ای بزرگ مناسب است. اندازهٔ قطعه‌ها بسیار متفاوت است؛ برای اندازه‌های یکنواخت از ابرپیکسل‌ها استفاده کنید.</translation>
    </message>
    <message>
      <source>regions</source>
      <translation>ناحیه</translation>
    </message>
    <message>
      <source>objects</source>
      <translation>اشیا</translation>
    </message>
    <message>
      <source>Find objects</source>
      <translation>یافتن اشیا</translation>
    </message>
    <message>
      <source>Outlines every building, tree, field or vehicle that is like a few examples. Each object is one polygon with a score from 0 to 1, and objects that touch stay apart.</source>
      <translation>دور هر ساختمان، درخت، مزرعه یا وسیلهٔ نقلیه‌ای را که به چند نمونه شبیه باشد خط می‌کشد. هر شیء یک چندضلعی با امتیازی از ۰ تا ۱ است و اشیای چسبیده به هم جدا می‌مانند.</translation>
    </message>
    <message>
      <source>Outline about five objects of one kind, or click on them. Then look at the result, add the objects that it missed as examples, mark the wrong ones as not wanted, and run it again. The count is an estimate.</source>
      <translation>دور حدود پنج شیء از یک نوع خط بکشید یا روی آن‌ها کلیک کنید. سپس نتیجه را ببینید، اشیای جاافتاده را به نمونه‌ها بیفزایید، اشیای نادرست را ناخواسته علامت بزنید و دوباره اجرا کنید. شمار اشیا یک برآورد است.</translation>
    </message>
    <message>
      <source>buildings</source>
      <translation>ساختمان‌ها</translation>
    </message>
    <message>
      <source>trees</source>
      <translation>درختان</translation>
    </message>
    <message>
      <source>crowns</source>
      <translation>تاج درختان</translation>
    </message>
    <message>
      <source>fields</source>
      <translation>مزارع</translation>
    </message>
    <message>
      <source>vehicles</source>
      <translation>وسایل نقلیه</translation>
    </message>
    <message>
      <source>count</source>
      <translation>شمارش</translation>
    </message>
    <message>
      <source>detection</source>
      <translation>آشکارسازی</translation>
    </message>
    <message>
      <source>extraction</source>
      <translation>استخراج</translation>
    </message>
    <message>
      <source>footprints</source>
      <translation>محدودهٔ ساختمان</translation>
    </message>
    <message>
      <source>Frost speckle filter</source>
      <translation>فیلتر اسپکل فراست</translation>
    </message>
    <message>
      <source>Smooths radar speckle strongly where the image is uniform, and less at edges and bright targets. All bands are averaged with the same weights, so a polarimetric matrix keeps its meaning. Pixels with no data are not used.</source>
      <translation>اسپکل رادار را در جاهای یکدست بسیار، و در لبه‌ها و اهداف روشن کمتر هموار می‌کند. همهٔ باندها با وزن‌های یکسان میانگین‌گیری می‌شوند، پس ماتریس پلاریمتری معنای خود را نگه می‌دارد. پیکسل‌های بدون داده به کار نمی‌روند.</translation>
    </message>
    <message>
      <source>Use it before viewing or classifying radar pixels. PolSAR segmentation has its own filter, so give it the unfiltered image.</source>
      <translation>پیش از نمایش یا طبقه‌بندی پیکسل‌های راداری آن را به کار ببرید. قطعه‌بندی PolSAR فیلتر خودش را دارد، پس تصویر فیلترنشده را به آن بدهید.</translation>
    </message>
    <message>
      <source>speckle</source>
      <translation>اسپکل</translation>
    </message>
    <message>
      <source>despeckle</source>
      <translation>حذف اسپکل</translation>
    </message>
    <message>
      <source>filter</source>
      <translation>فیلتر</translation>
    </message>
    <message>
      <source>Import a radar product</source>
      <translation>وارد کردن محصول راداری</translation>
    </message>
    <message>
      <source>Turns a Sentinel-1 GRD product, a PolSARpro folder, a SNAP product, a UAVSAR or NISAR product, or complex or dual-pol GeoTIFFs into one GeoTIFF with named bands in linear power. Choose any file of the product. The values are calibrated where the product carries what is needed, and the log says what was found.</source>
      <translation>محصول Sentinel-1 GRD، پوشهٔ PolSARpro، محصول SNAP، محصول UAVSAR یا NISAR، یا GeoTIFFهای مختلط یا دوقطبی را به یک GeoTIFF با باندهای نام‌دار بر حسب توان خطی تبدیل می‌کند. هر فایلی از محصول را می‌توانید برگزینید. اگر محصول اطلاعات لازم را داشته باشد مقادیر کالیبره می‌شوند، و آنچه یافته شده در گزارش اجرا می‌آید.</translation>
    </message>
    <message>
      <source>To put a Sentinel-1 GRD product on the map, give an elevation model, such as the Copernicus DEM. Without one, the image can lie hundreds of metres off in hills. For segmentation and classification, also flatten the terrain and remove the thermal noise. Dates that are imported with the same settings share one grid.</source>
      <translation>برای نشاندن محصول Sentinel-1 GRD روی نقشه، یک مدل ارتفاعی مانند Copernicus DEM بدهید. بدون آن، تصویر در تپه‌ها ممکن است صدها متر جابه‌جا باشد. برای قطعه‌بندی و طبقه‌بندی، اثر شیب و نویز حرارتی را هم حذف کنید. تاریخ‌هایی که با تنظیمات یکسان وارد شوند شبکهٔ یکسانی دارند.</translation>
    </message>
    <message>
      <source>For single-look data, set the looks so that pixels become about square on the ground. For Sentinel-1 IW SLC that is 1 in azimuth and 4 in range.</source>
      <translation>برای دادهٔ تک‌منظر، تعداد منظرها را چنان بگذارید که پیکسل‌ها روی زمین تقریباً مربع شوند. برای Sentinel-1 IW SLC این مقدار 1 در آزیموت و 4 در برد است.</translation>
    </message>
    <message>
      <source>import</source>
      <translation>وارد کردن</translation>
    </message>
    <message>
      <source>multilook</source>
      <translation>چندمنظرسازی</translation>
    </message>
    <message>
      <source>polsarpro</source>
      <translation>polsarpro</translation>
    </message>
    <message>
      <source>snap</source>
      <translation>snap</translation>
    </message>
    <message>
      <source>uavsar</source>
      <translation>uavsar</translation>
    </message>
    <message>
      <source>nisar</source>
      <translation>nisar</translation>
    </message>
    <message>
      <source>sentinel-1</source>
      <translation>سنتینل-1</translation>
    </message>
    <message>
      <source>terrain correction</source>
      <translation>تصحیح توپوگرافی</translation>
    </message>
    <message>
      <source>geocode</source>
      <translation>زمین‌کدگذاری</translation>
    </message>
    <message>
      <source>rtc</source>
      <translation>تصحیح رادیومتری توپوگرافی</translation>
    </message>
    <message>
      <source>gamma nought</source>
      <translation>گاما-صفر</translation>
    </message>
    <message>
      <source>thermal noise</source>
      <translation>نویز حرارتی</translation>
    </message>
    <message>
      <source>Import a Sentinel-2 or Landsat scene</source>
      <translation>وارد کردن صحنهٔ Sentinel-2 یا Landsat</translation>
    </message>
    <message>
      <source>Turns a Sentinel-2 (L1C or L2A) or Landsat (Collection 2, level 1 or 2) product, as it was downloaded, into one GeoTIFF of reflectances with named bands. Fill, clouds and cloud shadows become no data.</source>
      <translation>محصول Sentinel-2 (سطح L1C یا L2A) یا Landsat (مجموعهٔ 2، سطح 1 یا 2) را، همان‌گونه که دانلود شده، به یک GeoTIFF بازتابندگی با باندهای نام‌دار تبدیل می‌کند. پیکسل‌های پرکننده، ابرها و سایهٔ ابرها بدون داده می‌شوند.</translation>
    </message>
    <message>
      <source>Choose the zip or tar, or any file of the unpacked product, or type the path of its folder. The other algorithms read a product in the same way, so importing is needed only to see it in QGIS, to keep the clouds, or to change the pixel size.</source>
      <translation>فایل zip یا tar یا هر فایلی از محصول بازشده را برگزینید، یا مسیر پوشهٔ آن را بنویسید. الگوریتم‌های دیگر هم محصول را به همین شیوه می‌خوانند؛ پس وارد کردن تنها برای دیدن آن در QGIS، نگه داشتن ابرها یا تغییر اندازهٔ پیکسل لازم است.</translation>
    </message>
    <message>
      <source>sentinel-2</source>
      <translation>سنتینل-2</translation>
    </message>
    <message>
      <source>reflectance</source>
      <translation>بازتابندگی</translation>
    </message>
    <message>
      <source>clouds</source>
      <translation>ابرها</translation>
    </message>
    <message>
      <source>satellite</source>
      <translation>ماهواره</translation>
    </message>
    <message>
      <source>Mean-shift segments</source>
      <translation>قطعه‌های انتقال میانگین</translation>
    </message>
    <message>
      <source>Smooths the image without blurring its edges, and then makes a segment of each area that has become one colour. The range radius sets which colour differences are smoothed away.</source>
      <translation>تصویر را بدون محو کردن لبه‌ها هموار می‌کند و سپس از هر ناحیه‌ای که یک‌رنگ شده یک قطعه می‌سازد. شعاع طیفی تعیین می‌کند کدام تفاوت‌های رنگ از میان بروند.</translation>
    </message>
    <message>
      <source>Use it when a plain field, road or lake should be one segment however large it is, while small things of another colour stay apart.</source>
      <translation>هنگامی مناسب است که مزرعه، جاده یا دریاچه‌ای یکدست، هر قدر هم بزرگ، باید یک قطعه باشد و عوارض کوچک با رنگ دیگر جدا بمانند.</translation>
    </message>
    <message>
      <source>mean shift</source>
      <translation>انتقال میانگین</translation>
    </message>
    <message>
      <source>Multiresolution segmentation</source>
      <translation>قطعه‌بندی چندمقیاسه</translation>
    </message>
    <message>
      <source>Grows objects from pixels by merging the neighbours that suit each other best, in colour and in shape. Plain areas give large segments and busy ones small. Use it for roofs, fields and stands of trees.</source>
      <translation>با ادغام همسایه‌هایی که از نظر رنگ و شکل بیش از همه با هم جورند، اشیا را از پیکسل‌ها رشد می‌دهد. نواحی یکدست قطعه‌های بزرگ و نواحی شلوغ قطعه‌های کوچک می‌دهند. برای بام‌ها، مزارع و توده‌های درخت مناسب است.</translation>
    </message>
    <message>
      <source>Leave the scale at 0 for a first look, then raise or lower the one that the log reports. For nested levels, run again at a larger scale with the earlier labels as the finer level. Barriers keep segments within parcels.</source>
      <translation>برای نگاه نخست مقیاس را 0 بگذارید و سپس مقداری را که در گزارش اجرا می‌آید کم یا زیاد کنید. برای سطح‌های تودرتو، دوباره با مقیاسی بزرگ‌تر اجرا کنید و برچسب‌های پیشین را به عنوان سطح ریزتر بدهید. موانع، قطعه‌ها را درون قطعات ملکی نگه می‌دارند.</translation>
    </message>
    <message>
      <source>fnea</source>
      <translation>fnea</translation>
    </message>
    <message>
      <source>ecognition</source>
      <translation>ecognition</translation>
    </message>
    <message>
      <source>hierarchy</source>
      <translation>سلسله‌مراتب</translation>
    </message>
    <message>
      <source>IHS pansharpening</source>
      <translation>تلفیق پانکروماتیک IHS</translation>
    </message>
    <message>
      <source>Gives multispectral bands the detail of a panchromatic band, and keeps their units and colours. Use it before segmenting a satellite image that came as two files.</source>
      <translation>جزئیات باند پانکروماتیک را به باندهای چندطیفی می‌دهد و یکا و رنگ آن‌ها را نگه می‌دارد. پیش از قطعه‌بندی تصویر ماهواره‌ای که در دو فایل آمده است آن را به کار ببرید.</translation>
    </message>
    <message>
      <source>It takes any number of bands. The two images may differ in extent, pixel size and coordinate system; the result lies on the panchromatic grid.</source>
      <translation>هر تعداد باند را می‌پذیرد. دو تصویر می‌توانند در گستره، اندازهٔ پیکسل و سیستم مختصات متفاوت باشند؛ نتیجه روی شبکهٔ پانکروماتیک قرار می‌گیرد.</translation>
    </message>
    <message>
      <source>pansharpening</source>
      <translation>تلفیق پانکروماتیک</translation>
    </message>
    <message>
      <source>fusion</source>
      <translation>تلفیق</translation>
    </message>
    <message>
      <source>panchromatic</source>
      <translation>پانکروماتیک</translation>
    </message>
    <message>
      <source>ihs</source>
      <translation>ihs</translation>
    </message>
    <message>
      <source>resolution</source>
      <translation>توان تفکیک</translation>
    </message>
    <message>
      <source>Pauli RGB and SPAN</source>
      <translation>ترکیب رنگی پائولی و SPAN</translation>
    </message>
    <message>
      <source>Shows quad-pol radar in colour: red for double bounce (buildings), green for volume (trees) and blue for surface scattering (water and bare soil). SPAN is the total power.</source>
      <translation>رادار تمام‌قطبی را رنگی نشان می‌دهد: قرمز برای پراکنش دووجهی (ساختمان‌ها)، سبز برای پراکنش حجمی (درختان) و آبی برای پراکنش سطحی (آب و خاک لخت). SPAN توان کل است.</translation>
    </message>
    <message>
      <source>Dual-pol data have no Pauli colours. They are shown as the first channel, the second, and their ratio.</source>
      <translation>دادهٔ دوقطبی رنگ‌های پائولی ندارد و به صورت کانال اول، کانال دوم و نسبت آن‌ها نمایش داده می‌شود.</translation>
    </message>
    <message>
      <source>pauli</source>
      <translation>پائولی</translation>
    </message>
    <message>
      <source>span</source>
      <translation>توان کل</translation>
    </message>
    <message>
      <source>Pick objects</source>
      <translation>برگزیدن اشیا</translation>
    </message>
    <message>
      <source>Outlines the object that each point or box marks, such as a roof, a field, a crown or a vehicle. Use it to turn address points or a detector's boxes into polygons.</source>
      <translation>مرز شیئی را که هر نقطه یا کادر نشان می‌دهد، مانند بام، مزرعه، تاج درخت یا وسیلهٔ نقلیه، ترسیم می‌کند. با آن نقطه‌های نشانی یا کادرهای یک آشکارساز را به چندضلعی تبدیل کنید.</translation>
    </message>
    <message>
      <source>The field id is the number of the point or box in its layer. A box tells how large the object is, so it gives the right outline more often than a point does.</source>
      <translation>فیلد id شمارهٔ نقطه یا کادر در لایهٔ خودش است. کادر اندازهٔ شیء را هم می‌گوید، پس بیش از نقطه مرز درست را می‌دهد.</translation>
    </message>
    <message>
      <source>click</source>
      <translation>کلیک</translation>
    </message>
    <message>
      <source>points</source>
      <translation>نقاط</translation>
    </message>
    <message>
      <source>boxes</source>
      <translation>کادرها</translation>
    </message>
    <message>
      <source>digitise</source>
      <translation>رقومی‌سازی</translation>
    </message>
    <message>
      <source>segment anything</source>
      <translation>segment anything</translation>
    </message>
    <message>
      <source>sam</source>
      <translation>sam</translation>
    </message>
    <message>
      <source>PolSAR segmentation</source>
      <translation>قطعه‌بندی PolSAR</translation>
    </message>
    <message>
      <source>Divides a radar image into fields and other uniform areas. It filters the speckle, grows regions, splits them along entropy edges, and keeps the borders that the radar statistics support. Each polygon gets its total power and, where the data allow, its Pauli powers, entropy, anisotropy and alpha.</source>
      <translation>تصویر راداری را به مزارع و دیگر نواحی همگن تقسیم می‌کند. اسپکل را فیلتر می‌کند، ناحیه‌ها را رشد می‌دهد، آن‌ها را در امتداد لبه‌های آنتروپی می‌شکافد و مرزهایی را نگه می‌دارد که آمار رادار تأییدشان می‌کند. هر چندضلعی توان کل خود را می‌گیرد و اگر داده اجازه دهد توان‌های پائولی، آنتروپی، ناهمسانگردی و آلفا را نیز.</translation>
    </message>
    <message>
      <source>It takes quad-pol, dual-pol and single-channel data, and works best on an unfiltered image. Lower the scale to separate fields that look much alike, and raise it for fewer segments.</source>
      <translation>دادهٔ تمام‌قطبی، دوقطبی و تک‌کاناله را می‌پذیرد و با تصویر فیلترنشده بهتر کار می‌کند. برای جدا کردن مزارع بسیار شبیه مقیاس را کم کنید و برای قطعه‌های کمتر آن را زیاد کنید.</translation>
    </message>
    <message>
      <source>wishart</source>
      <translation>ویشارت</translation>
    </message>
    <message>
      <source>Quickshift segments</source>
      <translation>قطعه‌های انتقال سریع</translation>
    </message>
    <message>
      <source>Makes segments by linking each pixel to the nearest one that has more similar pixels around it. Pixels that are linked together form one segment.</source>
      <translation>با پیوند دادن هر پیکسل به نزدیک‌ترین پیکسلی که پیکسل‌های مشابه بیشتری در اطراف خود دارد، قطعه می‌سازد. پیکسل‌هایی که به هم پیوند خورده‌اند یک قطعه را تشکیل می‌دهند.</translation>
    </message>
    <message>
      <source>Use it for small segments whose size and shape follow the image. It cuts plain areas up as well; mean shift keeps them whole.</source>
      <translation>برای قطعه‌های کوچکی مناسب است که اندازه و شکلشان از تصویر پیروی می‌کند. نواحی یکدست را هم خرد می‌کند؛ انتقال میانگین آن‌ها را یکپارچه نگه می‌دارد.</translation>
    </message>
    <message>
      <source>quick shift</source>
      <translation>انتقال سریع</translation>
    </message>
    <message>
      <source>Refined Lee speckle filter</source>
      <translation>فیلتر اسپکل لی بهبودیافته</translation>
    </message>
    <message>
      <source>Reduces radar speckle and keeps edges sharp. In a window of 7 by 7 pixels it finds the strongest edge, and averages only the pixels on the centre's side of it. All bands are averaged alike, so a polarimetric matrix keeps its meaning.</source>
      <translation>اسپکل رادار را کم می‌کند و لبه‌ها را تیز نگه می‌دارد. در پنجره‌ای 7 در 7 قوی‌ترین لبه را می‌یابد و تنها از پیکسل‌هایی میانگین می‌گیرد که در سمت مرکز پنجره‌اند. همهٔ باندها یکسان میانگین‌گیری می‌شوند، پس ماتریس پلاریمتری معنای خود را نگه می‌دارد.</translation>
    </message>
    <message>
      <source>Use it before a polarimetric decomposition, or to view an image. PolSAR segmentation has its own filter, so give it the unfiltered image.</source>
      <translation>پیش از تجزیهٔ پلاریمتری یا برای نمایش تصویر آن را به کار ببرید. قطعه‌بندی PolSAR فیلتر خودش را دارد، پس تصویر فیلترنشده را به آن بدهید.</translation>
    </message>
    <message>
      <source>lee</source>
      <translation>لی</translation>
    </message>
    <message>
      <source>Remove shadows</source>
      <translation>حذف سایه‌ها</translation>
    </message>
    <message>
      <source>Brightens the shadows in an image, so that the ground in them looks as it would in the sun. Sunlit ground stays as it is. Use it before digitising or classifying, or to make a picture easier to read.</source>
      <translation>سایه‌های تصویر را روشن می‌کند تا زمینِ درون آن‌ها همان‌گونه دیده شود که در آفتاب دیده می‌شد. زمین آفتابی دست‌نخورده می‌ماند. پیش از رقومی‌سازی یا طبقه‌بندی، یا برای خواناتر شدن تصویر، از آن استفاده کنید.</translation>
    </message>
    <message>
      <source>It finds the shadows by itself. For the best result, make a mask with Shadow mask, correct it with a few samples, and give it here. Ground that the camera recorded as black cannot be brought back.</source>
      <translation>سایه‌ها را خودش می‌یابد. برای بهترین نتیجه، با «ماسک سایه» ماسکی بسازید، آن را با چند نمونه اصلاح کنید و اینجا بدهید. زمینی که دوربین آن را سیاه ثبت کرده است بازیابی نمی‌شود.</translation>
    </message>
    <message>
      <source>shadow</source>
      <translation>سایه</translation>
    </message>
    <message>
      <source>removal</source>
      <translation>حذف</translation>
    </message>
    <message>
      <source>relight</source>
      <translation>بازنورپردازی</translation>
    </message>
    <message>
      <source>compensation</source>
      <translation>جبران</translation>
    </message>
    <message>
      <source>deshadow</source>
      <translation>سایه‌زدایی</translation>
    </message>
    <message>
      <source>brighten</source>
      <translation>روشن‌سازی</translation>
    </message>
    <message>
      <source>Saliency map</source>
      <translation>نقشهٔ برجستگی</translation>
    </message>
    <message>
      <source>Maps how much each place stands out from the rest of the scene, with no training. It works on colour, panchromatic and multispectral images of any bit depth.</source>
      <translation>بدون آموزش نشان می‌دهد هر مکان چقدر از بقیهٔ صحنه متمایز است. روی تصاویر رنگی، پانکروماتیک و چندطیفی با هر عمق بیتی کار می‌کند.</translation>
    </message>
    <message>
      <source>Use it to see where a scene is unusual, or as a feature for a classifier. The sizes of the objects of interest set the filters' scales. For a ranked list of places, use Target regions.</source>
      <translation>برای دیدن جاهای غیرعادی صحنه یا به عنوان ویژگی برای طبقه‌بندی به کار می‌رود. اندازهٔ عوارض مورد نظر مقیاس فیلترها را تعیین می‌کند. برای فهرست رتبه‌بندی‌شدهٔ مکان‌ها از «نواحی هدف» استفاده کنید.</translation>
    </message>
    <message>
      <source>saliency</source>
      <translation>برجستگی</translation>
    </message>
    <message>
      <source>attention</source>
      <translation>توجه</translation>
    </message>
    <message>
      <source>anomaly</source>
      <translation>ناهنجاری</translation>
    </message>
    <message>
      <source>aws</source>
      <translation>aws</translation>
    </message>
    <message>
      <source>wmap</source>
      <translation>wmap</translation>
    </message>
    <message>
      <source>targets</source>
      <translation>اهداف</translation>
    </message>
    <message>
      <source>Draw sample points from a map</source>
      <translation>نمونه‌گیری نقاط از نقشه</translation>
    </message>
    <message>
      <source>Draws a stratified random sample from a map, which may be a raster or polygons from any tool. Each class gets points in proportion to its area, and rare classes get enough points to be assessed. The log shows each class's points and the standard errors to expect.</source>
      <translation>از نقشه، که می‌تواند رستر یا چندضلعی و ساختهٔ هر ابزاری باشد، نمونهٔ تصادفی لایه‌بندی‌شده می‌گیرد. هر کلاس به نسبت مساحتش نقطه می‌گیرد، و کلاس‌های کمیاب به اندازه‌ای که بتوان آن‌ها را ارزیابی کرد. گزارش اجرا، نقاط هر کلاس و خطاهای معیار مورد انتظار را نشان می‌دهد.</translation>
    </message>
    <message>
      <source>Look at each point on imagery or in the field, and put its true class in ref_class. Then give the points to Assess a map's accuracy and areas.</source>
      <translation>هر نقطه را روی تصویر یا در بازدید میدانی ببینید و کلاس واقعی آن را در ref_class بنویسید. سپس نقاط را به «ارزیابی دقت و مساحت‌های نقشه» بدهید.</translation>
    </message>
    <message>
      <source>stratified</source>
      <translation>لایه‌بندی‌شده</translation>
    </message>
    <message>
      <source>random</source>
      <translation>تصادفی</translation>
    </message>
    <message>
      <source>sample</source>
      <translation>نمونه</translation>
    </message>
    <message>
      <source>SEEDS superpixels</source>
      <translation>ابرپیکسل‌های SEEDS</translation>
    </message>
    <message>
      <source>Cuts an image into segments of similar size by moving blocks, and then pixels, to the neighbour whose colour histogram suits them best. It is fast, and keeps textured ground together.</source>
      <translation>با جابه‌جا کردن بلوک‌ها و سپس پیکسل‌ها به همسایه‌ای که هیستوگرام رنگش بیش از همه با آن‌ها جور است، تصویر را به قطعه‌های هم‌اندازه می‌بُرد. سریع است و زمین بافت‌دار را یکپارچه نگه می‌دارد.</translation>
    </message>
    <message>
      <source>Its outlines are less regular than those of SLIC. E-SLIC starts from it and is more accurate.</source>
      <translation>مرزهایش از مرزهای SLIC نامنظم‌ترند. E-SLIC از آن آغاز می‌کند و دقیق‌تر است.</translation>
    </message>
    <message>
      <source>histogram</source>
      <translation>هیستوگرام</translation>
    </message>
    <message>
      <source>Shadow mask</source>
      <translation>ماسک سایه</translation>
    </message>
    <message>
      <source>Finds the shadows of buildings and trees in satellite, aerial and drone images of about 2 m or finer. Use the mask to keep shadows out of a classification or of change detection.</source>
      <translation>سایهٔ ساختمان‌ها و درختان را در تصاویر ماهواره‌ای، هوایی و پهپادی با پیکسل حدود 2 متر یا ریزتر می‌یابد. با این ماسک سایه‌ها را از طبقه‌بندی یا آشکارسازی تغییرات کنار بگذارید.</translation>
    </message>
    <message>
      <source>It takes red, green and blue with or without near infrared, colour infrared, or one grey band. The log says which band was taken for which colour. Where the mask is wrong, add a few samples of the class shadow or lit, and run it again.</source>
      <translation>قرمز، سبز و آبی را با فروسرخ نزدیک یا بدون آن، فروسرخ رنگی، یا یک باند خاکستری را می‌پذیرد. گزارش اجرا می‌گوید کدام باند برای کدام رنگ به کار رفته است. هر جا ماسک نادرست است، چند نمونه با کلاس shadow یا lit بیفزایید و دوباره اجرا کنید.</translation>
    </message>
    <message>
      <source>mask</source>
      <translation>ماسک</translation>
    </message>
    <message>
      <source>urban</source>
      <translation>شهری</translation>
    </message>
    <message>
      <source>SLIC superpixels</source>
      <translation>ابرپیکسل‌های SLIC</translation>
    </message>
    <message>
      <source>Cuts an image into compact segments of similar size by clustering colour and position. It is the fastest segmenter here: use it for very large scenes, or for a first look.</source>
      <translation>با خوشه‌بندی رنگ و مکان، تصویر را به قطعه‌های فشرده و هم‌اندازه می‌بُرد. سریع‌ترین روش قطعه‌بندی این مجموعه است: برای صحنه‌های بسیار بزرگ یا نگاه نخست آن را به کار ببرید.</translation>
    </message>
    <message>
      <source>It takes any number of bands. Small stray pieces join their most similar neighbour, so each segment is one polygon.</source>
      <translation>هر تعداد باند را می‌پذیرد. تکه‌های کوچکِ جداافتاده به شبیه‌ترین همسایهٔ خود می‌پیوندند، پس هر قطعه یک چندضلعی است.</translation>
    </message>
    <message>
      <source>clustering</source>
      <translation>خوشه‌بندی</translation>
    </message>
    <message>
      <source>Square outlines</source>
      <translation>گونیاکردن مرزها</translation>
    </message>
    <message>
      <source>Gives the outlines of buildings straight walls and right angles, as a mapper would draw them. The polygons may come from any tool, and keep their fields.</source>
      <translation>به مرز ساختمان‌ها دیوارهای راست و گوشه‌های قائمه می‌دهد، همان‌گونه که نقشه‌بردار می‌کشد. چندضلعی‌ها می‌توانند از هر ابزاری باشند و فیلدهای خود را نگه می‌دارند.</translation>
    </message>
    <message>
      <source>Neighbours keep their shared walls, and no new overlaps arise. A shape that is round or irregular is kept, and its field squared is false, so that you can find and check it.</source>
      <translation>همسایه‌ها دیوارهای مشترک خود را نگه می‌دارند و هم‌پوشانی تازه‌ای پدید نمی‌آید. شکل گرد یا نامنظم دست‌نخورده می‌ماند و فیلد squared آن نادرست است تا بتوانید آن را بیابید و بررسی کنید.</translation>
    </message>
    <message>
      <source>regularize</source>
      <translation>منظم‌سازی</translation>
    </message>
    <message>
      <source>regularise</source>
      <translation>منظم کردن</translation>
    </message>
    <message>
      <source>orthogonalize</source>
      <translation>قائم‌سازی</translation>
    </message>
    <message>
      <source>right angles</source>
      <translation>زاویه‌های قائمه</translation>
    </message>
    <message>
      <source>simplify</source>
      <translation>ساده‌سازی</translation>
    </message>
    <message>
      <source>Target regions</source>
      <translation>نواحی هدف</translation>
    </message>
    <message>
      <source>Gives a ranked list of places to look for objects such as aircraft, ships and storage tanks, with no training. Each is one polygon with a score and a rank; start at rank 1.</source>
      <translation>بدون آموزش، فهرستی رتبه‌بندی‌شده از مکان‌ها برای جست‌وجوی عوارضی مانند هواپیما، کشتی و مخزن می‌دهد. هر مکان یک چندضلعی با امتیاز و رتبه است؛ از رتبهٔ 1 آغاز کنید.</translation>
    </message>
    <message>
      <source>It outlines regions that differ from their surroundings and keeps the salient ones. It does not recognise objects, so bright roofs are listed too. Set the smallest and largest target to suit your pixel size: the defaults suit 0.5 to 2 m.</source>
      <translation>مرز ناحیه‌های متفاوت با پیرامون را می‌کشد و برجسته‌ها را نگه می‌دارد. عوارض را بازشناسی نمی‌کند، پس بام‌های روشن هم در فهرست می‌آیند. کوچک‌ترین و بزرگ‌ترین هدف را متناسب با اندازهٔ پیکسل خود بگذارید: پیش‌فرض‌ها برای 0.5 تا 2 متر مناسب‌اند.</translation>
    </message>
    <message>
      <source>mser</source>
      <translation>mser</translation>
    </message>
    <message>
      <source>ships</source>
      <translation>کشتی</translation>
    </message>
    <message>
      <source>aircraft</source>
      <translation>هواپیما</translation>
    </message>
    <message>
      <source>tanks</source>
      <translation>مخزن</translation>
    </message>
    <message>
      <source>proposals</source>
      <translation>نواحی پیشنهادی</translation>
    </message>
    <message>
      <source>Texture clusters</source>
      <translation>خوشه‌های بافت</translation>
    </message>
    <message>
      <source>Sorts a radar or optical image into a few classes of like brightness, colour and texture, with no training data. It chooses the number of classes and the weight of texture, unless you set them.</source>
      <translation>تصویر راداری یا نوری را بدون دادهٔ آموزشی به چند کلاس با روشنایی، رنگ و بافت همانند تقسیم می‌کند. اگر تعداد کلاس‌ها و وزن بافت را ندهید، خودش آن‌ها را برمی‌گزیند.</translation>
    </message>
    <message>
      <source>Use it for a first map of water, land cover or ice, or where areas differ only in texture. One class may have many patches. Lower the smoothing to keep small patches.</source>
      <translation>برای نقشهٔ اولیهٔ آب، پوشش زمین یا یخ، یا جایی که نواحی تنها در بافت تفاوت دارند مناسب است. هر کلاس می‌تواند لکه‌های بسیار داشته باشد. برای نگه داشتن لکه‌های کوچک هموارسازی را کم کنید.</translation>
    </message>
    <message>
      <source>The classes are numbered from dark to bright. For radar, the log gives each class's mean in dB. Use those means to decide which classes are water, since water often takes more than one.</source>
      <translation>کلاس‌ها از تیره به روشن شماره می‌خورند. برای رادار، گزارش اجرا میانگین هر کلاس را بر حسب دسی‌بل می‌دهد. با این میانگین‌ها تصمیم بگیرید کدام کلاس‌ها آب‌اند، زیرا آب اغلب بیش از یک کلاس را می‌گیرد.</translation>
    </message>
    <message>
      <source>unsupervised</source>
      <translation>نظارت‌نشده</translation>
    </message>
    <message>
      <source>gabor</source>
      <translation>گابور</translation>
    </message>
    <message>
      <source>spectral clustering</source>
      <translation>خوشه‌بندی طیفی</translation>
    </message>
    <message>
      <source>Train an edge model</source>
      <translation>آموزش مدل لبه</translation>
    </message>
    <message>
      <source>Teaches the edge detector what a border is in your imagery, from polygons that you already have, such as buildings or fields. Give the result to E-SLIC or to edge detection as their edge model.</source>
      <translation>از روی چندضلعی‌هایی که دارید، مانند ساختمان‌ها یا مزارع، به آشکارساز لبه می‌آموزد که در تصاویر شما مرز چیست. نتیجه را به عنوان مدل لبه به E-SLIC یا آشکارسازی لبه بدهید.</translation>
    </message>
    <message>
      <source>A fifth of the ground is kept out of training. The log compares the new model there with the one that comes with Girih: use yours if it scores higher.</source>
      <translation>یک‌پنجم زمین از آموزش کنار گذاشته می‌شود. گزارش اجرا مدل تازه را در آنجا با مدل همراه گره مقایسه می‌کند: اگر امتیاز مدل شما بیشتر بود آن را به کار ببرید.</translation>
    </message>
    <message>
      <source>training</source>
      <translation>آموزش</translation>
    </message>
    <message>
      <source>forest</source>
      <translation>جنگل</translation>
    </message>
    <message>
      <source>Watershed</source>
      <translation>آب‌پخشان</translation>
    </message>
    <message>
      <source>Grows one segment from each marker until it meets its neighbours. Use it for tree crowns on a canopy height model, and for objects that you have marked with points.</source>
      <translation>از هر نشانگر یک قطعه را رشد می‌دهد تا به همسایه‌هایش برسد. آن را برای تاج درختان روی مدل ارتفاع تاج‌پوشش و برای اشیایی که با نقطه نشان کرده‌اید به کار ببرید.</translation>
    </message>
    <message>
      <source>If you give no markers, it starts from the highest points of the heights, or from the most uniform places between the edges.</source>
      <translation>اگر نشانگری ندهید، از بلندترین نقاط ارتفاع یا از یکدست‌ترین جاهای میان لبه‌ها آغاز می‌کند.</translation>
    </message>
    <message>
      <source>watershed</source>
      <translation>آب‌پخشان</translation>
    </message>
    <message>
      <source>markers</source>
      <translation>نشانگرها</translation>
    </message>
    <message>
      <source>Whole objects</source>
      <translation>اشیای کامل</translation>
    </message>
    <message>
      <source>Makes one segment of each roof, field, crown, vehicle or lake, whatever its size, with no scale to tune.</source>
      <translation>از هر بام، مزرعه، تاج درخت، وسیلهٔ نقلیه یا دریاچه، با هر اندازه‌ای، یک قطعه می‌سازد و نیازی به تنظیم مقیاس ندارد.</translation>
    </message>
    <message>
      <source>A trained model merges small superpixels into a tree, and chooses for each object the step at which it is complete. Outline a few examples to favour objects like them.</source>
      <translation>یک مدل آموزش‌دیده ابرپیکسل‌های کوچک را در یک درخت ادغام می‌کند و برای هر شیء گامی را برمی‌گزیند که در آن کامل است. دور چند نمونه خط بکشید تا اشیای همانند آن‌ها در اولویت باشند.</translation>
    </message>
    <message>
      <source>Install dependencies</source>
      <translation>نصب پیش‌نیازها</translation>
    </message>
    <message>
      <source>Installs the Python libraries that Girih needs and that are missing, broken or too old. Run it once if an algorithm asks for a library.</source>
      <translation>کتابخانه‌های پایتونی را که گره نیاز دارد و نصب‌نشده، خراب یا بیش از حد قدیمی‌اند نصب می‌کند. اگر الگوریتمی کتابخانه‌ای خواست، یک بار آن را اجرا کنید.</translation>
    </message>
    <message>
      <source>They are downloaded with pip into your QGIS profile. QGIS's own files and its NumPy stay as they are. On Linux, prefer your distribution's packages.</source>
      <translation>کتابخانه‌ها با pip در پروفایل QGIS شما بارگیری می‌شوند. فایل‌های خود QGIS و NumPy آن دست‌نخورده می‌مانند. در لینوکس بسته‌های توزیع خود را ترجیح دهید.</translation>
    </message>
    <message>
      <source>install</source>
      <translation>نصب</translation>
    </message>
    <message>
      <source>pip</source>
      <translation>pip</translation>
    </message>
    <message>
      <source>numba</source>
      <translation>numba</translation>
    </message>
    <message>
      <source>Check installation</source>
      <translation>بررسی نصب</translation>
    </message>
    <message>
      <source>Checks that Girih can run on this computer: Python, each library, the caches, the free disk and a tiny job. Each problem comes with its remedy.</source>
      <translation>بررسی می‌کند که گره روی این رایانه اجرا می‌شود یا نه: پایتون، هر کتابخانه، حافظه‌های نهان، فضای آزاد دیسک و یک کار بسیار کوچک. هر مشکل همراه با راه‌حلش می‌آید.</translation>
    </message>
    <message>
      <source>Attach the report to a bug report. It holds no passwords, and shows your home folder as "~".</source>
      <translation>گزارش را به گزارش اشکال پیوست کنید. هیچ گذرواژه‌ای در آن نیست و پوشهٔ خانگی شما را به شکل «~» نشان می‌دهد.</translation>
    </message>
    <message>
      <source>diagnose</source>
      <translation>عیب‌یابی</translation>
    </message>
    <message>
      <source>compile</source>
      <translation>کامپایل</translation>
    </message>
    <message>
      <source>Empty the cache</source>
      <translation>خالی کردن حافظهٔ نهان</translation>
    </message>
    <message>
      <source>Deletes the segments and features that Girih has kept from earlier runs, to free their disk space.</source>
      <translation>قطعه‌ها و ویژگی‌هایی را که گره از اجراهای پیشین نگه داشته است حذف می‌کند تا فضای دیسک آزاد شود.</translation>
    </message>
    <message>
      <source>Your own files and the compiled code stay. The next run on an image takes as long as the first did.</source>
      <translation>فایل‌های شما و کد کامپایل‌شده باقی می‌مانند. اجرای بعدی روی یک تصویر به اندازهٔ نخستین اجرا طول می‌کشد.</translation>
    </message>
    <message>
      <source>cache</source>
      <translation>حافظهٔ نهان</translation>
    </message>
    <message>
      <source>disk</source>
      <translation>دیسک</translation>
    </message>
    <message>
      <source>clear</source>
      <translation>پاک کردن</translation>
    </message>
    <message>
      <source>Image</source>
      <translation>تصویر</translation>
    </message>
    <message>
      <source>An optical, hyperspectral or radar image.</source>
      <translation>تصویر نوری، ابرطیفی یا راداری.</translation>
    </message>
    <message>
      <source>Samples</source>
      <translation>نمونه‌ها</translation>
    </message>
    <message>
      <source>Points, lines or polygons that mark examples of each class, in any CRS. About 20 for each class is a good start.</source>
      <translation>نقطه‌ها، خط‌ها یا چندضلعی‌هایی که نمونه‌های هر کلاس را نشان می‌دهند، در هر سامانهٔ مختصات. حدود ۲۰ نمونه برای هر کلاس آغاز خوبی است.</translation>
    </message>
    <message>
      <source>Class field</source>
      <translation>فیلد کلاس</translation>
    </message>
    <message>
      <source>The field of the samples that holds their classes, as numbers or text. Unset means the field named class.</source>
      <translation>فیلدی از نمونه‌ها که کلاس آن‌ها را به صورت عدد یا متن دارد. اگر خالی بماند، فیلد class به کار می‌رود.</translation>
    </message>
    <message>
      <source>Corrections</source>
      <translation>اصلاحات</translation>
    </message>
    <message>
      <source>Features with the class field that set the class where they lie, and change the map nowhere else. A polygon sets its pixels, and a point or a line sets the segments under it. Where they overlap, the later one wins.</source>
      <translation>عارضه‌هایی دارای فیلد کلاس که کلاس را در جای خود تعیین می‌کنند و جای دیگری از نقشه را تغییر نمی‌دهند. چندضلعی پیکسل‌های خود را تعیین می‌کند، و نقطه یا خط قطعه‌های زیر خود را. هر جا هم‌پوشانی داشته باشند، عارضهٔ بعدی اعمال می‌شود.</translation>
    </message>
    <message>
      <source>Saved model</source>
      <translation>مدل ذخیره‌شده</translation>
    </message>
    <message>
      <source>A model from an earlier run, in place of samples. The image must have the same bands, in the same units.</source>
      <translation>مدلی از اجرای پیشین، به جای نمونه‌ها. تصویر باید همان باندها را با همان یکاها داشته باشد.</translation>
    </message>
    <message>
      <source>Labels</source>
      <translation>برچسب‌ها</translation>
    </message>
    <message>
      <source>Your own segments, as a raster of ids. Unset, the image is segmented.</source>
      <translation>قطعه‌های خودتان، به صورت رستر شناسه‌ها. اگر خالی بماند، تصویر قطعه‌بندی می‌شود.</translation>
    </message>
    <message>
      <source>Objects</source>
      <translation>اشیا</translation>
    </message>
    <message>
      <source>Your own segments as polygons, such as parcels. Each gets one class.</source>
      <translation>قطعه‌های خودتان به صورت چندضلعی، مانند قطعه‌های زمین. هر کدام یک کلاس می‌گیرد.</translation>
    </message>
    <message>
      <source>Segment size (pixels)</source>
      <translation>اندازهٔ قطعه (پیکسل)</translation>
    </message>
    <message>
      <source>The side of a typical segment. Smaller values keep finer detail. Unset means 10, or 3 for a stack of dates, or the saved model's own.</source>
      <translation>ضلع یک قطعهٔ معمولی. مقدار کوچک‌تر جزئیات بیشتری نگه می‌دارد. اگر خالی بماند، ۱۰، یا ۳ برای پشتهٔ چندزمانه، یا مقدار مدل ذخیره‌شده به کار می‌رود.</translation>
    </message>
    <message>
      <source>Features</source>
      <translation>ویژگی‌ها</translation>
    </message>
    <message>
      <source>Deep adds what the network DINOv2 sees. It is more accurate on detailed images, and slower. Its weights, 88 MB, are fetched from the Hugging Face hub once.</source>
      <translation>گزینهٔ عمیق آنچه را شبکهٔ DINOv2 می‌بیند می‌افزاید. در تصاویر پرجزئیات دقیق‌تر است و کندتر. وزن‌های آن، ۸۸ مگابایت، یک بار از Hugging Face دریافت می‌شود.</translation>
    </message>
    <message>
      <source>Standard: colours, texture and context</source>
      <translation>استاندارد: رنگ، بافت و پیرامون</translation>
    </message>
    <message>
      <source>Deep: with DINOv2</source>
      <translation>عمیق: با DINOv2</translation>
    </message>
    <message>
      <source>Folder of weights</source>
      <translation>پوشهٔ وزن‌ها</translation>
    </message>
    <message>
      <source>A folder with model.safetensors of facebook/dinov2-small, for deep features with no network.</source>
      <translation>پوشه‌ای با فایل model.safetensors از facebook/dinov2-small، برای ویژگی‌های عمیق بدون اینترنت.</translation>
    </message>
    <message>
      <source>Smoothing</source>
      <translation>هموارسازی</translation>
    </message>
    <message>
      <source>How strongly like neighbours draw a segment to their class. Larger values give a calmer map; 0 turns it off.</source>
      <translation>همسایه‌های همانند تا چه اندازه یک قطعه را به کلاس خود می‌کشند. مقدار بزرگ‌تر نقشه‌ای یکدست‌تر می‌دهد؛ ۰ آن را خاموش می‌کند.</translation>
    </message>
    <message>
      <source>Reject unlike segments</source>
      <translation>رد قطعه‌های نامشابه</translation>
    </message>
    <message>
      <source>Segments that are unlike the samples get the class unknown. The value is about the share of the known classes that you accept to lose: try 0.1. Larger values call more of the map unknown; 0 turns it off.</source>
      <translation>قطعه‌هایی که به نمونه‌ها شباهت ندارند کلاس unknown می‌گیرند. این مقدار تقریباً سهمی از کلاس‌های شناخته‌شده است که از دست رفتنش را می‌پذیرید: ۰٫۱ را بیازمایید. مقدار بزرگ‌تر بخش بیشتری از نقشه را ناشناخته می‌کند؛ ۰ آن را خاموش می‌کند.</translation>
    </message>
    <message>
      <source>Minimum size (pixels)</source>
      <translation>کمترین اندازه (پیکسل)</translation>
    </message>
    <message>
      <source>Smaller patches of the map take the class of their main neighbour.</source>
      <translation>لکه‌های کوچک‌تر نقشه کلاس همسایهٔ اصلی خود را می‌گیرند.</translation>
    </message>
    <message>
      <source>Kind of image</source>
      <translation>نوع تصویر</translation>
    </message>
    <message>
      <source>Radar is filtered for speckle and worked in dB. Set the kind if the log shows a wrong guess.</source>
      <translation>اسپکل تصویر راداری فیلتر می‌شود و پردازش بر حسب دسی‌بل است. اگر گزارش اجرا حدس نادرستی نشان داد، نوع را تعیین کنید.</translation>
    </message>
    <message>
      <source>Detect</source>
      <translation>تشخیص خودکار</translation>
    </message>
    <message>
      <source>Optical</source>
      <translation>نوری</translation>
    </message>
    <message>
      <source>Radar in dB</source>
      <translation>رادار بر حسب دسی‌بل</translation>
    </message>
    <message>
      <source>Radar power</source>
      <translation>توان رادار</translation>
    </message>
    <message>
      <source>Radar amplitude</source>
      <translation>دامنهٔ رادار</translation>
    </message>
    <message>
      <source>Bands</source>
      <translation>باندها</translation>
    </message>
    <message>
      <source>The bands to use. Unset means all but an alpha band.</source>
      <translation>باندهای مورد استفاده. اگر خالی بماند، همه جز باند آلفا.</translation>
    </message>
    <message>
      <source>Extent</source>
      <translation>گستره</translation>
    </message>
    <message>
      <source>Work only inside this rectangle. Outputs are cropped to it.</source>
      <translation>تنها درون این مستطیل کار می‌شود. خروجی‌ها به اندازهٔ آن بریده می‌شوند.</translation>
    </message>
    <message>
      <source>Area of interest</source>
      <translation>محدودهٔ مورد نظر</translation>
    </message>
    <message>
      <source>Work only inside these polygons. The rest is no data.</source>
      <translation>تنها درون این چندضلعی‌ها کار می‌شود. بقیه بدون داده است.</translation>
    </message>
    <message>
      <source>Undeclared fill</source>
      <translation>مقدار پرکنندهٔ اعلام‌نشده</translation>
    </message>
    <message>
      <source>Whether collars and fill values that the file does not declare are found and left out. The log names them.</source>
      <translation>اینکه حاشیه‌ها و مقدارهای پرکننده‌ای که فایل اعلام نکرده پیدا و کنار گذاشته شوند یا نه. گزارش اجرا آن‌ها را نام می‌برد.</translation>
    </message>
    <message>
      <source>Detect it, and treat it as no data</source>
      <translation>آشکار شود و بدون داده به حساب آید</translation>
    </message>
    <message>
      <source>Keep every pixel that is not declared no data</source>
      <translation>هر پیکسلی که بدون داده اعلام نشده بماند</translation>
    </message>
    <message>
      <source>Mask</source>
      <translation>ماسک</translation>
    </message>
    <message>
      <source>A raster whose non-zero pixels, such as shadow or cloud, are left out of the work.</source>
      <translation>رستری که پیکسل‌های غیرصفر آن، مانند سایه یا ابر، از کار کنار گذاشته می‌شوند.</translation>
    </message>
    <message>
      <source>Extra rasters</source>
      <translation>رسترهای افزوده</translation>
    </message>
    <message>
      <source>More rasters, such as heights or a second date, that are used as further bands. They may be on any grid.</source>
      <translation>رسترهای بیشتر، مانند ارتفاع یا تاریخ دوم، که به عنوان باندهای افزوده به کار می‌روند. شبکهٔ آن‌ها هر چه باشد پذیرفته است.</translation>
    </message>
    <message>
      <source>Outline smoothing (pixels)</source>
      <translation>هموارسازی مرزها (پیکسل)</translation>
    </message>
    <message>
      <source>How far a smoothed outline may stray from the pixel edges. 0 keeps the staircase of the pixels, and 1 gives outlines that look drawn.</source>
      <translation>خط دور هموارشده تا چه اندازه می‌تواند از لبهٔ پیکسل‌ها دور شود. ۰ حالت پلکانی پیکسل‌ها را نگه می‌دارد و ۱ خطی شبیه ترسیم‌شده می‌دهد.</translation>
    </message>
    <message>
      <source>Memory (MB)</source>
      <translation>حافظه (مگابایت)</translation>
    </message>
    <message>
      <source>The memory that the job may use. More allows larger tiles, and more of them at once.</source>
      <translation>حافظه‌ای که پردازش می‌تواند به کار ببرد. حافظهٔ بیشتر کاشی‌های بزرگ‌تر و کاشی‌های هم‌زمان بیشتری را ممکن می‌کند.</translation>
    </message>
    <message>
      <source>Tile size (pixels)</source>
      <translation>اندازهٔ کاشی (پیکسل)</translation>
    </message>
    <message>
      <source>The side of the tiles that a scene is worked in. 0 chooses it from the memory.</source>
      <translation>ضلع کاشی‌هایی که صحنه در آن‌ها پردازش می‌شود. 0 آن را از روی حافظه برمی‌گزیند.</translation>
    </message>
    <message>
      <source>Threads</source>
      <translation>رشته‌های پردازشی</translation>
    </message>
    <message>
      <source>How many cores to use; 0 uses all. The result is the same for any number.</source>
      <translation>تعداد هسته‌های مورد استفاده؛ 0 یعنی همه. نتیجه با هر تعدادی یکسان است.</translation>
    </message>
    <message>
      <source>Dask scheduler</source>
      <translation>زمان‌بند Dask</translation>
    </message>
    <message>
      <source>The address of a Dask scheduler whose workers run the tiles. Unset runs them on this computer.</source>
      <translation>نشانی زمان‌بند Dask که کارگرهایش کاشی‌ها را اجرا می‌کنند. اگر خالی بماند روی همین رایانه اجرا می‌شوند.</translation>
    </message>
    <message>
      <source>Cache (MB)</source>
      <translation>حافظهٔ نهان (مگابایت)</translation>
    </message>
    <message>
      <source>The disk space for segments and features, which make the next run on the same image faster. 0 turns the cache off. Unset means 4096, or what the environment variable GIRIH_CACHE_MB says.</source>
      <translation>فضای دیسک برای قطعه‌ها و ویژگی‌ها، که اجرای بعدی روی همان تصویر را سریع‌تر می‌کنند. مقدار 0 حافظهٔ نهان را خاموش می‌کند. اگر تعیین نشود، 4096 یا مقدار متغیر محیطی GIRIH_CACHE_MB به کار می‌رود.</translation>
    </message>
    <message>
      <source>Map</source>
      <translation>نقشه</translation>
    </message>
    <message>
      <source>One polygon for each patch, with its class, confidence and area.</source>
      <translation>یک چندضلعی برای هر لکه، با کلاس، اطمینان و مساحت آن.</translation>
    </message>
    <message>
      <source>Classified objects</source>
      <translation>اشیای طبقه‌بندی‌شده</translation>
    </message>
    <message>
      <source>Each segment, or each of your objects with its own outline and fields, and its class and confidence.</source>
      <translation>هر قطعه، یا هر یک از اشیای شما با مرز و فیلدهای خودش، همراه با کلاس و اطمینان آن.</translation>
    </message>
    <message>
      <source>Classes</source>
      <translation>کلاس‌ها</translation>
    </message>
    <message>
      <source>Each pixel's class, with names and colours; 0 is no data.</source>
      <translation>کلاس هر پیکسل، با نام‌ها و رنگ‌ها؛ ۰ یعنی بدون داده.</translation>
    </message>
    <message>
      <source>Confidence</source>
      <translation>اطمینان</translation>
    </message>
    <message>
      <source>How sure the classifier is of each pixel's class, from 0 to 1.</source>
      <translation>میزان اطمینان طبقه‌بند به کلاس هر پیکسل، از ۰ تا ۱.</translation>
    </message>
    <message>
      <source>Model</source>
      <translation>مدل</translation>
    </message>
    <message>
      <source>What was learned, to map other scenes with.</source>
      <translation>آنچه آموخته شد، برای ساختن نقشهٔ صحنه‌های دیگر.</translation>
    </message>
    <message>
      <source>Report</source>
      <translation>گزارش</translation>
    </message>
    <message>
      <source>Pictures, areas, a cross-validation and the features that mattered.</source>
      <translation>تصویرها، مساحت‌ها، اعتبارسنجی متقابل و ویژگی‌های مؤثر.</translation>
    </message>
    <message>
      <source>Number of classes</source>
      <translation>تعداد کلاس‌ها</translation>
    </message>
    <message>
      <source>Number of segments</source>
      <translation>تعداد قطعه‌ها</translation>
    </message>
    <message>
      <source>Number of patches</source>
      <translation>تعداد لکه‌ها</translation>
    </message>
    <message>
      <source>Images</source>
      <translation>تصاویر</translation>
    </message>
    <message>
      <source>Sentinel-2 or Landsat products, or rasters whose clouds are no data, on any grids. A raster may hold several dates, which its bands' names give. The result has the pixels of the first, and covers them all.</source>
      <translation>محصولات Sentinel-2 یا Landsat، یا رسترهایی که ابرهایشان بدون داده است، روی هر شبکه‌ای. یک رستر می‌تواند چند تاریخ داشته باشد که در نام باندهایش آمده است. نتیجه پیکسل‌های تصویر نخست را دارد و همهٔ تصاویر را می‌پوشاند.</translation>
    </message>
    <message>
      <source>Method</source>
      <translation>روش</translation>
    </message>
    <message>
      <source>The medoid takes all bands of a pixel from its most typical clear date, so indices stay true. The median takes each band's middle value, which is smoother.</source>
      <translation>مدوید همهٔ باندهای هر پیکسل را از معمول‌ترین تاریخ بی‌ابر آن می‌گیرد، پس شاخص‌ها درست می‌مانند. میانه مقدار میانی هر باند را می‌گیرد که هموارتر است.</translation>
    </message>
    <message>
      <source>Medoid</source>
      <translation>مدوید</translation>
    </message>
    <message>
      <source>Median</source>
      <translation>میانه</translation>
    </message>
    <message>
      <source>Period (days)</source>
      <translation>دوره (روز)</translation>
    </message>
    <message>
      <source>0 makes one image from all dates. Any other value makes one for each so many days, as the bands of one raster, and fills its gaps from the periods before and after.</source>
      <translation>0 از همهٔ تاریخ‌ها یک تصویر می‌سازد. هر مقدار دیگر برای هر دوره به همین تعداد روز یک تصویر در باندهای یک رستر می‌سازد و جاهای خالی آن را از دوره‌های پیش و پس پر می‌کند.</translation>
    </message>
    <message>
      <source>The bands to use, in every image. Unset means all that the images share.</source>
      <translation>باندهایی که در همهٔ تصاویر به کار می‌روند. اگر خالی بماند همهٔ باندهای مشترک به کار می‌رود.</translation>
    </message>
    <message>
      <source>Composite</source>
      <translation>تصویر ترکیبی</translation>
    </message>
    <message>
      <source>The clear image. With a period, each band's name ends in its first day.</source>
      <translation>تصویر بی‌ابر. اگر دوره داده شود، نام هر باند با نخستین روز دورهٔ آن پایان می‌یابد.</translation>
    </message>
    <message>
      <source>Clear dates</source>
      <translation>تاریخ‌های بی‌ابر</translation>
    </message>
    <message>
      <source>How many dates are clear at each pixel, with a band for each period.</source>
      <translation>تعداد تاریخ‌های بی‌ابر در هر پیکسل، با یک باند برای هر دوره.</translation>
    </message>
    <message>
      <source>Number of dates</source>
      <translation>تعداد تاریخ‌ها</translation>
    </message>
    <message>
      <source>Number of periods</source>
      <translation>تعداد دوره‌ها</translation>
    </message>
    <message>
      <source>Share of the pixels that are clear on some date</source>
      <translation>سهم پیکسل‌هایی که دست‌کم در یک تاریخ بی‌ابرند</translation>
    </message>
    <message>
      <source>The raster to work on, with any number of bands and any data type.</source>
      <translation>رستر ورودی، با هر تعداد باند و هر نوع داده.</translation>
    </message>
    <message>
      <source>The side of a typical segment. Larger values give fewer, larger segments.</source>
      <translation>ضلع یک قطعهٔ معمولی. مقدار بزرگ‌تر قطعه‌های کمتر و بزرگ‌تری می‌دهد.</translation>
    </message>
    <message>
      <source>About how many segments to make. Above 0 it overrides the segment size.</source>
      <translation>تعداد تقریبی قطعه‌ها. اگر بیش از 0 باشد جای اندازهٔ قطعه را می‌گیرد.</translation>
    </message>
    <message>
      <source>Colour threshold (psi)</source>
      <translation>آستانهٔ رنگ (سای)</translation>
    </message>
    <message>
      <source>How much a pixel's colour may differ from that of its segment's first pixel, where colours run from 0 to 100. Larger values suit noisy images, but cross weak edges. Try 3 to 15.</source>
      <translation>رنگ یک پیکسل چقدر می‌تواند با رنگ نخستین پیکسل قطعه‌اش تفاوت داشته باشد؛ رنگ‌ها از 0 تا 100 هستند. مقدارهای بزرگ‌تر برای تصویرهای نویزی مناسب‌اند، اما از لبه‌های ضعیف می‌گذرند. 3 تا 15 را بیازمایید.</translation>
    </message>
    <message>
      <source>Compactness</source>
      <translation>فشردگی</translation>
    </message>
    <message>
      <source>The weight of position against colour when small clusters join others. Larger values give rounder segments.</source>
      <translation>وزن مکان در برابر رنگ هنگام پیوستن خوشه‌های کوچک به دیگران. مقدار بزرگ‌تر قطعه‌های گردتری می‌دهد.</translation>
    </message>
    <message>
      <source>Segments</source>
      <translation>قطعه‌ها</translation>
    </message>
    <message>
      <source>One polygon for each segment, with its shape and band values.</source>
      <translation>یک چندضلعی برای هر قطعه، با شکل و مقادیر باندهایش.</translation>
    </message>
    <message>
      <source>Each pixel's segment id, from 1; 0 is no data.</source>
      <translation>شناسهٔ قطعهٔ هر پیکسل، از 1؛ 0 یعنی بدون داده.</translation>
    </message>
    <message>
      <source>Radar image</source>
      <translation>تصویر راداری</translation>
    </message>
    <message>
      <source>A T3, C3 or C2 stack, one element of a PolSARpro folder, complex channels, or two intensities such as VV and VH.</source>
      <translation>پشتهٔ T3، C3 یا C2، یک درایه از پوشهٔ PolSARpro، کانال‌های مختلط، یا دو شدت مانند VV و VH.</translation>
    </message>
    <message>
      <source>Decomposition</source>
      <translation>تجزیه</translation>
    </message>
    <message>
      <source>Entropy, anisotropy and alpha need quad-pol or dual-pol data with phase. Freeman-Durden and Yamaguchi need quad-pol data. The dual-pol indices also take two intensities, such as those of Sentinel-1 GRD.</source>
      <translation>آنتروپی، ناهمسانگردی و آلفا به دادهٔ تمام‌قطبی یا دوقطبیِ دارای فاز نیاز دارند. فریمن-دوردن و یاماگوچی به دادهٔ تمام‌قطبی نیاز دارند. شاخص‌های دوقطبی دو شدت، مانند شدت‌های Sentinel-1 GRD، را هم می‌پذیرند.</translation>
    </message>
    <message>
      <source>Entropy, anisotropy and alpha</source>
      <translation>آنتروپی، ناهمسانگردی و آلفا</translation>
    </message>
    <message>
      <source>Freeman-Durden (three powers)</source>
      <translation>فریمن-دوردن (سه توان)</translation>
    </message>
    <message>
      <source>Yamaguchi with rotation (four powers)</source>
      <translation>یاماگوچی با چرخش (چهار توان)</translation>
    </message>
    <message>
      <source>Dual-pol indices</source>
      <translation>شاخص‌های دوقطبی</translation>
    </message>
    <message>
      <source>Averaging window (pixels)</source>
      <translation>پنجرهٔ میانگین‌گیری (پیکسل)</translation>
    </message>
    <message>
      <source>The side of the square over which the matrices are averaged first; an even value is raised by one. Larger windows give steadier values and less detail. Use 1 for an image that is filtered already.</source>
      <translation>ضلع مربعی که ماتریس‌ها نخست در آن میانگین‌گیری می‌شوند؛ به مقدار زوج یکی افزوده می‌شود. پنجرهٔ بزرگ‌تر مقادیر پایدارتر و جزئیات کمتری می‌دهد. برای تصویری که از پیش فیلتر شده 1 بگذارید.</translation>
    </message>
    <message>
      <source>Scale of intensities</source>
      <translation>مقیاس شدت‌ها</translation>
    </message>
    <message>
      <source>How intensity channels are stored. Detection reads the band names and units, then takes mostly negative values for dB, whole numbers for amplitude and the rest for power. Matrices and complex channels need no choice.</source>
      <translation>شیوهٔ ذخیرهٔ کانال‌های شدت. تشخیص خودکار نام و یکای باندها را می‌خواند، سپس مقادیر عمدتاً منفی را دسی‌بل، اعداد صحیح را دامنه و بقیه را توان می‌گیرد. ماتریس‌ها و کانال‌های مختلط به انتخاب نیاز ندارند.</translation>
    </message>
    <message>
      <source>Decibels</source>
      <translation>دسی‌بل</translation>
    </message>
    <message>
      <source>Power</source>
      <translation>توان</translation>
    </message>
    <message>
      <source>Amplitude</source>
      <translation>دامنه</translation>
    </message>
    <message>
      <source>One named band for each value. Powers are linear and sum to the total power, and alpha is in degrees.</source>
      <translation>برای هر مقدار یک باند نام‌دار. توان‌ها خطی‌اند و مجموعشان توان کل است، و آلفا بر حسب درجه است.</translation>
    </message>
    <message>
      <source>What the input holds</source>
      <translation>محتوای ورودی</translation>
    </message>
    <message>
      <source>The radiometry that was found</source>
      <translation>رادیومتری یافته‌شده</translation>
    </message>
    <message>
      <source>A page that shows which pixels are data and what each band is taken to be.</source>
      <translation>صفحه‌ای که نشان می‌دهد کدام پیکسل‌ها داده‌اند و هر باند چه دانسته شده است.</translation>
    </message>
    <message>
      <source>Mask of the data</source>
      <translation>ماسک داده</translation>
    </message>
    <message>
      <source>1 where a pixel is data, and 0 where it is not.</source>
      <translation>۱ جایی که پیکسل داده است، و ۰ جایی که نیست.</translation>
    </message>
    <message>
      <source>Share of the pixels that are data</source>
      <translation>سهم پیکسل‌هایی که داده‌اند</translation>
    </message>
    <message>
      <source>The raster to take statistics of. It may have another grid or CRS than the labels.</source>
      <translation>رستری که آمار از آن گرفته می‌شود. شبکه یا سیستم مختصاتش می‌تواند با برچسب‌ها متفاوت باشد.</translation>
    </message>
    <message>
      <source>A raster of segment ids, from Girih or any other tool.</source>
      <translation>رستر شناسهٔ قطعه‌ها، از گره یا هر ابزار دیگر.</translation>
    </message>
    <message>
      <source>Polygons to describe in place of the labels. They keep their own geometry and fields, and may overlap.</source>
      <translation>چندضلعی‌هایی که به جای برچسب‌ها توصیف می‌شوند. هندسه و فیلدهای خود را نگه می‌دارند و می‌توانند هم‌پوشانی داشته باشند.</translation>
    </message>
    <message>
      <source>Class field of the objects</source>
      <translation>فیلد کلاس اشیا</translation>
    </message>
    <message>
      <source>Adds each object's share of border with each class, as border_CLASS, and its distance to each in metres, as dist_CLASS.</source>
      <translation>سهم مرز هر شیء با هر کلاس را با نام border_CLASS، و فاصله‌اش تا هر کلاس را به متر با نام dist_CLASS می‌افزاید.</translation>
    </message>
    <message>
      <source>Parents</source>
      <translation>والدها</translation>
    </message>
    <message>
      <source>Larger polygons, such as parcels or a coarser level of objects. Adds parent_id and, with a class field, the share of the parent that each class covers, as parent_CLASS.</source>
      <translation>چندضلعی‌های بزرگ‌تر، مانند قطعه‌زمین‌ها یا سطح درشت‌تری از اشیا. parent_id را می‌افزاید و، با فیلد کلاس، سهمی از والد را که هر کلاس می‌پوشاند با نام parent_CLASS.</translation>
    </message>
    <message>
      <source>Blue band</source>
      <translation>باند آبی</translation>
    </message>
    <message>
      <source>For the spectral indices. Unset uses what the file says.</source>
      <translation>برای شاخص‌های طیفی. اگر تعیین نشود، آنچه در فایل آمده به کار می‌رود.</translation>
    </message>
    <message>
      <source>Green band</source>
      <translation>باند سبز</translation>
    </message>
    <message>
      <source>Red band</source>
      <translation>باند قرمز</translation>
    </message>
    <message>
      <source>Near-infrared band</source>
      <translation>باند فروسرخ نزدیک</translation>
    </message>
    <message>
      <source>One feature for each segment, with its shape, band values, texture and neighbours.</source>
      <translation>یک عارضه برای هر قطعه، با شکل، مقادیر باندها، بافت و همسایه‌های آن.</translation>
    </message>
    <message>
      <source>Earlier image</source>
      <translation>تصویر پیشین</translation>
    </message>
    <message>
      <source>An optical or radar image or product of the earlier date. The results lie on its grid.</source>
      <translation>تصویر یا محصول نوری یا راداری تاریخ پیشین. نتایج روی شبکهٔ آن قرار می‌گیرند.</translation>
    </message>
    <message>
      <source>Later image</source>
      <translation>تصویر پسین</translation>
    </message>
    <message>
      <source>An image of the same kind and place from the later date, on any grid.</source>
      <translation>تصویری از همان نوع و همان مکان در تاریخ پسین، روی هر شبکه‌ای.</translation>
    </message>
    <message>
      <source>Points, lines or polygons that show the change that you mean. The class 0, unchanged or no change marks ground that you do not want, and every other class is a kind of change. About 20 for each class is a good start.</source>
      <translation>نقطه‌ها، خط‌ها یا چندضلعی‌هایی که تغییر مورد نظر شما را نشان می‌دهند. کلاس 0، unchanged یا no change زمینی را مشخص می‌کند که نمی‌خواهید و هر کلاس دیگر یک نوع تغییر است. حدود ۲۰ نمونه برای هر کلاس آغاز خوبی است.</translation>
    </message>
    <message>
      <source>Classifier model</source>
      <translation>مدل طبقه‌بند</translation>
    </message>
    <message>
      <source>A model that Classify saved for images with these bands. Each change then gets its class on both dates.</source>
      <translation>مدلی که «طبقه‌بندی» برای تصاویری با همین باندها ذخیره کرده است. با آن، کلاس هر تغییر در هر دو تاریخ تعیین می‌شود.</translation>
    </message>
    <message>
      <source>Threshold</source>
      <translation>آستانه</translation>
    </message>
    <message>
      <source>Objects with a higher score have changed, so lower values mark more. Unset, it is chosen, and the log shows it. The score is in standard deviations for optical images, in dB for radar, and from 0 to 1 with samples.</source>
      <translation>اشیایی که امتیاز بالاتری دارند تغییر کرده‌اند، پس مقدار کمتر نواحی بیشتری را علامت می‌زند. اگر خالی بماند خودکار انتخاب می‌شود و در گزارش اجرا می‌آید. امتیاز برای تصاویر نوری بر حسب انحراف معیار، برای رادار بر حسب دسی‌بل و با نمونه‌ها از 0 تا 1 است.</translation>
    </message>
    <message>
      <source>With samples, deep adds what the network DINOv2 sees. It helps a little on detailed images, and is slower. Its weights, 88 MB, are fetched from the Hugging Face hub once.</source>
      <translation>با نمونه‌ها، گزینهٔ عمیق آنچه را شبکهٔ DINOv2 می‌بیند می‌افزاید. در تصاویر پرجزئیات اندکی کمک می‌کند و کندتر است. وزن‌های آن، ۸۸ مگابایت، یک بار از Hugging Face دریافت می‌شود.</translation>
    </message>
    <message>
      <source>The bands to use, in both images. Unset means all that both have.</source>
      <translation>باندهایی که در هر دو تصویر به کار می‌روند. اگر خالی بماند همهٔ باندهای مشترک به کار می‌رود.</translation>
    </message>
    <message>
      <source>Changes</source>
      <translation>تغییرات</translation>
    </message>
    <message>
      <source>One polygon for each changed patch, with its class, score, rank, area and band means on both dates.</source>
      <translation>یک چندضلعی برای هر لکهٔ تغییریافته، با کلاس، امتیاز، رتبه، مساحت و میانگین باندها در هر دو تاریخ.</translation>
    </message>
    <message>
      <source>Change mask</source>
      <translation>ماسک تغییر</translation>
    </message>
    <message>
      <source>1 where the ground has changed, and 0 where it has not.</source>
      <translation>1 جایی که زمین تغییر کرده و 0 جایی که تغییر نکرده است.</translation>
    </message>
    <message>
      <source>Change score</source>
      <translation>امتیاز تغییر</translation>
    </message>
    <message>
      <source>How strongly each object has changed.</source>
      <translation>شدت تغییر هر شیء.</translation>
    </message>
    <message>
      <source>Unchanged ground and each kind of change, with names. 0 is no data.</source>
      <translation>زمین بی‌تغییر و هر نوع تغییر، با نام آن‌ها. 0 یعنی بدون داده.</translation>
    </message>
    <message>
      <source>Table</source>
      <translation>جدول</translation>
    </message>
    <message>
      <source>The area of each class in square metres, with its classes on both dates if there is a model.</source>
      <translation>مساحت هر کلاس به متر مربع، و اگر مدلی داده شده باشد کلاس‌های آن در هر دو تاریخ.</translation>
    </message>
    <message>
      <source>Pictures of both dates and of the change, and the table of areas.</source>
      <translation>تصویر هر دو تاریخ و تغییرات، و جدول مساحت‌ها.</translation>
    </message>
    <message>
      <source>Number of changed patches</source>
      <translation>تعداد لکه‌های تغییریافته</translation>
    </message>
    <message>
      <source>Share of the ground that changed</source>
      <translation>سهم زمین تغییریافته</translation>
    </message>
    <message>
      <source>Threshold used</source>
      <translation>آستانهٔ به‌کاررفته</translation>
    </message>
    <message>
      <source>Shift between the dates (pixels)</source>
      <translation>جابه‌جایی میان دو تاریخ (پیکسل)</translation>
    </message>
    <message>
      <source>The structured forest finds the outlines of objects and passes over texture. The others mark changes of brightness: entropy where they cross a threshold, Canny and the Laplacian where they are steepest.</source>
      <translation>جنگل ساختاریافته مرز عوارض را می‌یابد و از بافت می‌گذرد. روش‌های دیگر تغییر روشنایی را نشان می‌کنند: آنتروپی جایی که از آستانه‌ای بگذرد، و کَنی و لاپلاسین جایی که تندترین باشد.</translation>
    </message>
    <message>
      <source>Structured forest</source>
      <translation>جنگل ساختاریافته</translation>
    </message>
    <message>
      <source>Entropy</source>
      <translation>آنتروپی</translation>
    </message>
    <message>
      <source>Canny</source>
      <translation>کَنی</translation>
    </message>
    <message>
      <source>Laplacian</source>
      <translation>لاپلاسین</translation>
    </message>
    <message>
      <source>Entropy thresholds</source>
      <translation>آستانه‌های آنتروپی</translation>
    </message>
    <message>
      <source>How many brightness thresholds the entropy method chooses. More of them find more edges of low contrast.</source>
      <translation>تعداد آستانه‌های روشنایی که روش آنتروپی برمی‌گزیند. آستانه‌های بیشتر لبه‌های کم‌کنتراست بیشتری می‌یابند.</translation>
    </message>
    <message>
      <source>Entropy threshold values</source>
      <translation>مقادیر آستانه‌های آنتروپی</translation>
    </message>
    <message>
      <source>Your own thresholds, in place of the chosen ones: in dB of total power for radar, and otherwise in the units of the mean of the bands.</source>
      <translation>آستانه‌های خودتان به جای آستانه‌های خودکار: برای رادار بر حسب دسی‌بل توان کل و در غیر این صورت با یکای میانگین باندها.</translation>
    </message>
    <message>
      <source>Smoothing (pixels)</source>
      <translation>هموارسازی (پیکسل)</translation>
    </message>
    <message>
      <source>How much the entropy, Canny and Laplacian methods blur the image first (the standard deviation of a Gaussian). Larger values ignore more noise and more detail.</source>
      <translation>روش‌های آنتروپی، کَنی و لاپلاسین تصویر را در آغاز چقدر محو کنند (انحراف معیار یک گاوسی). مقدارهای بزرگ‌تر نویز و جزئیات بیشتری را نادیده می‌گیرند.</translation>
    </message>
    <message>
      <source>Least contrast</source>
      <translation>کمترین کنتراست</translation>
    </message>
    <message>
      <source>How many times the scene's usual gradient an entropy, Canny or Laplacian edge must reach. Larger values keep fewer edges; 0 keeps all.</source>
      <translation>لبهٔ آنتروپی، کَنی یا لاپلاسین باید به چند برابر گرادیان معمول صحنه برسد. مقدار بزرگ‌تر لبه‌های کمتری نگه می‌دارد؛ 0 همه را نگه می‌دارد.</translation>
    </message>
    <message>
      <source>Edge model</source>
      <translation>مدل لبه</translation>
    </message>
    <message>
      <source>A forest from "Train an edge model", or OpenCV's model.yml.gz. Unset uses the one that comes with Girih.</source>
      <translation>جنگلی از «آموزش مدل لبه»، یا فایل model.yml.gz از OpenCV. اگر خالی بماند مدل همراه گره به کار می‌رود.</translation>
    </message>
    <message>
      <source>Edge strength</source>
      <translation>شدت لبه</translation>
    </message>
    <message>
      <source>Each pixel's edge strength, from 0 to 1.</source>
      <translation>شدت لبهٔ هر پیکسل، از 0 تا 1.</translation>
    </message>
    <message>
      <source>Edge mask</source>
      <translation>ماسک لبه</translation>
    </message>
    <message>
      <source>1 on thin edge lines, 0 elsewhere, 255 for no data.</source>
      <translation>مقدار 1 روی خط‌های نازک لبه، 0 در جاهای دیگر و 255 برای بدون داده.</translation>
    </message>
    <message>
      <source>Entropy thresholds used</source>
      <translation>آستانه‌های آنتروپی به‌کاررفته</translation>
    </message>
    <message>
      <source>Balance (lambda)</source>
      <translation>توازن (لاندا)</translation>
    </message>
    <message>
      <source>The weight of equal sizes against similar colours. Larger values give segments of more even size; try 0.1 to 2.</source>
      <translation>وزن برابری اندازه‌ها در برابر شباهت رنگ‌ها. مقدار بزرگ‌تر قطعه‌های هم‌اندازه‌تری می‌دهد؛ 0.1 تا 2 را بیازمایید.</translation>
    </message>
    <message>
      <source>Colour bandwidth (sigma)</source>
      <translation>پهنای باند رنگ (سیگما)</translation>
    </message>
    <message>
      <source>The colour difference between neighbouring pixels that still counts as similar, where colours run from 0 to 100. Larger values suit noisy images, but cross weak edges. Try 2 to 10. If it is unset, 4 is used, or more for a noisy image.</source>
      <translation>تفاوت رنگی میان پیکسل‌های همسایه که هنوز مشابه به شمار می‌آید؛ رنگ‌ها از 0 تا 100 هستند. مقدارهای بزرگ‌تر برای تصویرهای نویزی مناسب‌اند، اما از لبه‌های ضعیف می‌گذرند. 2 تا 10 را بیازمایید. اگر تعیین نشود، 4 به کار می‌رود، یا برای تصویر نویزی بیشتر.</translation>
    </message>
    <message>
      <source>Colour bandwidth used</source>
      <translation>پهنای باند رنگ به‌کاررفته</translation>
    </message>
    <message>
      <source>The weight of distance against colour. Larger values give rounder, more regular segments; 1 to 20 is usual.</source>
      <translation>وزن فاصله در برابر رنگ. مقدار بزرگ‌تر قطعه‌های گردتر و منظم‌تری می‌دهد؛ 1 تا 20 معمول است.</translation>
    </message>
    <message>
      <source>Edge weight (lambda)</source>
      <translation>وزن لبه (لاندا)</translation>
    </message>
    <message>
      <source>How strongly boundaries are drawn onto edges. 0 ignores the edges; 0.2 to 0.9 is usual.</source>
      <translation>شدت کشیده شدن مرزها به روی لبه‌ها. 0 لبه‌ها را نادیده می‌گیرد؛ 0.2 تا 0.9 معمول است.</translation>
    </message>
    <message>
      <source>Merge threshold</source>
      <translation>آستانهٔ ادغام</translation>
    </message>
    <message>
      <source>Neighbours merge where their shared boundary's mean edge strength is below this. Larger values merge more; 0 turns merging off.</source>
      <translation>همسایه‌هایی که میانگین شدت لبهٔ مرز مشترکشان کمتر از این باشد ادغام می‌شوند. مقدار بزرگ‌تر بیشتر ادغام می‌کند؛ 0 ادغام را خاموش می‌کند.</translation>
    </message>
    <message>
      <source>Adapt sizes to the image</source>
      <translation>سازگار کردن اندازه‌ها با تصویر</translation>
    </message>
    <message>
      <source>Makes segments smaller where there is detail and larger on plain ground, with the same number in all. If it is off, the segments have about one size.</source>
      <translation>قطعه‌ها را در جاهای پرجزئیات کوچک‌تر و در زمین یکدست بزرگ‌تر می‌کند، با همان تعداد کل. اگر خاموش باشد، قطعه‌ها تقریباً هم‌اندازه‌اند.</translation>
    </message>
    <message>
      <source>Variant</source>
      <translation>گونه</translation>
    </message>
    <message>
      <source>The refined variant is more accurate. The published one takes only the steps of the paper, and does not adapt sizes. The paper's merge threshold is 0.004.</source>
      <translation>گونهٔ بهبودیافته دقیق‌تر است. گونهٔ منتشرشده تنها گام‌های مقاله را اجرا می‌کند و اندازه‌ها را تطبیق نمی‌دهد. آستانهٔ ادغام مقاله 0.004 است.</translation>
    </message>
    <message>
      <source>Refined</source>
      <translation>بهبودیافته</translation>
    </message>
    <message>
      <source>As published</source>
      <translation>چنان‌که منتشر شده</translation>
    </message>
    <message>
      <source>Edge raster</source>
      <translation>رستر لبه</translation>
    </message>
    <message>
      <source>Your own edge strengths, used in place of the edge model's. Values above 1 are scaled to lie from 0 to 1.</source>
      <translation>شدت لبه‌های خودتان، به جای خروجی مدل لبه. مقادیر بیش از 1 به بازهٔ 0 تا 1 برده می‌شوند.</translation>
    </message>
    <message>
      <source>Smallest scale</source>
      <translation>کوچک‌ترین مقیاس</translation>
    </message>
    <message>
      <source>The first scale to try. 0 starts where segments average 16 pixels.</source>
      <translation>نخستین مقیاسی که آزموده می‌شود. 0 از جایی آغاز می‌کند که میانگین قطعه‌ها 16 پیکسل است.</translation>
    </message>
    <message>
      <source>Largest scale</source>
      <translation>بزرگ‌ترین مقیاس</translation>
    </message>
    <message>
      <source>The last scale to try. 0 ends where segments average 8192 pixels.</source>
      <translation>آخرین مقیاسی که آزموده می‌شود. 0 جایی پایان می‌دهد که میانگین قطعه‌ها 8192 پیکسل است.</translation>
    </message>
    <message>
      <source>Scales in a doubling</source>
      <translation>تعداد مقیاس در هر دو برابر شدن</translation>
    </message>
    <message>
      <source>How many scales to try between one and its double. More give a finer answer.</source>
      <translation>تعداد مقیاس‌هایی که میان یک مقیاس و دو برابر آن آزموده می‌شود. تعداد بیشتر پاسخ دقیق‌تری می‌دهد.</translation>
    </message>
    <message>
      <source>Shape</source>
      <translation>شکل</translation>
    </message>
    <message>
      <source>The weight of shape against colour. Larger values give more regular segments that follow colour less closely.</source>
      <translation>وزن شکل در برابر رنگ. مقدار بزرگ‌تر قطعه‌های منظم‌تری می‌دهد که کمتر از رنگ پیروی می‌کنند.</translation>
    </message>
    <message>
      <source>Which shapes are favoured. A value of 1 favours round segments, and 0 favours smooth outlines, however long the segment is.</source>
      <translation>کدام شکل‌ها ترجیح داده شوند. مقدار 1 قطعه‌های گرد را ترجیح می‌دهد و 0 مرزهای هموار را، هر قدر هم که قطعه دراز باشد.</translation>
    </message>
    <message>
      <source>Band weights</source>
      <translation>وزن باندها</translation>
    </message>
    <message>
      <source>One weight for each band in use, such as 1, 1, 1, 2. A larger weight makes a band count for more. Unset means 1.</source>
      <translation>یک وزن برای هر باند مورد استفاده، مانند 1, 1, 1, 2. وزن بیشتر اثر باند را بیشتر می‌کند. اگر خالی بماند 1 است.</translation>
    </message>
    <message>
      <source>Weigh shape as on 8-bit data</source>
      <translation>وزن‌دهی شکل مانند دادهٔ 8 بیتی</translation>
    </message>
    <message>
      <source>Makes Shape mean the same for any range of values. If it is off, the published formula is used, in which shape outweighs reflectances from 0 to 1 and hardly counts beside 16-bit values.</source>
      <translation>باعث می‌شود «شکل» برای هر دامنه‌ای از مقدارها یک معنا داشته باشد. اگر خاموش باشد، فرمول منتشرشده به کار می‌رود که در آن شکل بر بازتاب‌های 0 تا 1 غلبه می‌کند و در کنار مقدارهای 16 بیتی تقریباً اثری ندارد.</translation>
    </message>
    <message>
      <source>The suggested scales, with the curves behind them.</source>
      <translation>مقیاس‌های پیشنهادی، همراه با منحنی‌های پشتوانهٔ آن‌ها.</translation>
    </message>
    <message>
      <source>Scale</source>
      <translation>مقیاس</translation>
    </message>
    <message>
      <source>Other scales to try</source>
      <translation>مقیاس‌های دیگر برای آزمودن</translation>
    </message>
    <message>
      <source>A raster of classes from any tool. Class names that it carries are used.</source>
      <translation>رستر کلاس‌ها از هر ابزاری. اگر نام کلاس‌ها را داشته باشد، همان‌ها به کار می‌روند.</translation>
    </message>
    <message>
      <source>Map as polygons</source>
      <translation>نقشه به صورت چندضلعی</translation>
    </message>
    <message>
      <source>A map of polygons, such as one that you edited, in place of the raster.</source>
      <translation>نقشه‌ای از چندضلعی‌ها، مانند نقشه‌ای که ویرایش کرده‌اید، به جای رستر.</translation>
    </message>
    <message>
      <source>Class field of the map</source>
      <translation>فیلد کلاس نقشه</translation>
    </message>
    <message>
      <source>The field of the polygons that holds their classes. Unset means the field named class.</source>
      <translation>فیلدی از چندضلعی‌ها که کلاس آن‌ها را دارد. اگر خالی بماند، فیلد class به کار می‌رود.</translation>
    </message>
    <message>
      <source>Reference features</source>
      <translation>عارضه‌های مرجع</translation>
    </message>
    <message>
      <source>Points, lines or polygons with their true class, in any CRS. A table with coordinates will do.</source>
      <translation>نقاط، خطوط یا چندضلعی‌ها با کلاس واقعی‌شان، در هر سیستم مختصاتی. جدولی که مختصات داشته باشد هم کافی است.</translation>
    </message>
    <message>
      <source>Field with the true class</source>
      <translation>فیلد کلاس واقعی</translation>
    </message>
    <message>
      <source>It holds the map's class names or numbers. Features where it is empty are left out.</source>
      <translation>نام یا شمارهٔ کلاس‌های نقشه را دارد. عوارضی که این فیلدشان خالی است کنار گذاشته می‌شوند.</translation>
    </message>
    <message>
      <source>Reference raster</source>
      <translation>رستر مرجع</translation>
    </message>
    <message>
      <source>The true classes as a raster, on any grid.</source>
      <translation>کلاس‌های واقعی به صورت رستر، روی هر شبکه‌ای.</translation>
    </message>
    <message>
      <source>Sampling design</source>
      <translation>طرح نمونه‌گیری</translation>
    </message>
    <message>
      <source>How the reference's places were chosen. The wrong design gives biased estimates.</source>
      <translation>شیوهٔ انتخاب مکان‌های مرجع. طرح نادرست برآوردهای اریب می‌دهد.</translation>
    </message>
    <message>
      <source>Stratified by map class</source>
      <translation>لایه‌بندی‌شده با کلاس‌های نقشه</translation>
    </message>
    <message>
      <source>Simple random or systematic</source>
      <translation>تصادفی ساده یا منظم</translation>
    </message>
    <message>
      <source>Strata</source>
      <translation>لایه‌های نمونه‌گیری</translation>
    </message>
    <message>
      <source>The raster of classes that the sample was drawn from, if that is not this map.</source>
      <translation>رستر کلاس‌هایی که نمونه از آن گرفته شده است، اگر همین نقشه نباشد.</translation>
    </message>
    <message>
      <source>Values to leave out</source>
      <translation>مقدارهایی که کنار گذاشته می‌شوند</translation>
    </message>
    <message>
      <source>Values that mean no data but are not declared so.</source>
      <translation>مقدارهایی که به معنای بدون داده‌اند ولی چنین اعلام نشده‌اند.</translation>
    </message>
    <message>
      <source>Band</source>
      <translation>باند</translation>
    </message>
    <message>
      <source>The band that holds the classes, where there are several.</source>
      <translation>باندی که کلاس‌ها در آن است، اگر چند باند باشد.</translation>
    </message>
    <message>
      <source>Accuracies and areas with 95% intervals, and the error matrices.</source>
      <translation>دقت‌ها و مساحت‌ها با بازهٔ اطمینان 95%، و ماتریس‌های خطا.</translation>
    </message>
    <message>
      <source>Each class's accuracies and its area in square metres, with standard errors.</source>
      <translation>دقت‌های هر کلاس و مساحت آن به متر مربع، با خطاهای معیار.</translation>
    </message>
    <message>
      <source>Overall accuracy</source>
      <translation>دقت کلی</translation>
    </message>
    <message>
      <source>Standard error of the overall accuracy</source>
      <translation>خطای معیار دقت کلی</translation>
    </message>
    <message>
      <source>Samples used</source>
      <translation>نمونه‌های به‌کاررفته</translation>
    </message>
    <message>
      <source>Samples with no label</source>
      <translation>نمونه‌های بی‌برچسب</translation>
    </message>
    <message>
      <source>Samples off the map</source>
      <translation>نمونه‌های بیرون از نقشه</translation>
    </message>
    <message>
      <source>The result to score: above 0 is yes, and 0 is no.</source>
      <translation>نتیجه‌ای که سنجیده می‌شود: بیش از 0 یعنی بله و 0 یعنی خیر.</translation>
    </message>
    <message>
      <source>Class of the mask that means yes</source>
      <translation>کلاس ماسک به معنای بله</translation>
    </message>
    <message>
      <source>The number or name of the class to score, where the mask is a raster of several classes.</source>
      <translation>شماره یا نام کلاسی که ارزیابی می‌شود، وقتی ماسک رستری با چند کلاس است.</translation>
    </message>
    <message>
      <source>Reference mask</source>
      <translation>ماسک مرجع</translation>
    </message>
    <message>
      <source>The true mask. Its no-data pixels are left out.</source>
      <translation>ماسک درست. پیکسل‌های بدون دادهٔ آن کنار گذاشته می‌شوند.</translation>
    </message>
    <message>
      <source>Reference points or polygons</source>
      <translation>نقاط یا چندضلعی‌های مرجع</translation>
    </message>
    <message>
      <source>The true targets, in any CRS. Outside the polygons the answer is no.</source>
      <translation>اهداف واقعی، در هر سیستم مختصاتی. بیرون از چندضلعی‌ها پاسخ خیر است.</translation>
    </message>
    <message>
      <source>Field with the answer</source>
      <translation>فیلد پاسخ</translation>
    </message>
    <message>
      <source>A field that says yes or no (1 or 0) for each feature. With it, only the features themselves are scored.</source>
      <translation>فیلدی که برای هر عارضه بله یا خیر (1 یا 0) را نشان می‌دهد. با این فیلد تنها خود عوارض سنجیده می‌شوند.</translation>
    </message>
    <message>
      <source>Value that means yes</source>
      <translation>مقدار به معنای بله</translation>
    </message>
    <message>
      <source>The class to score, where the field or the reference mask holds several.</source>
      <translation>کلاسی که سنجیده می‌شود، اگر فیلد یا ماسک مرجع چند کلاس داشته باشد.</translation>
    </message>
    <message>
      <source>Tolerance (pixels)</source>
      <translation>رواداری (پیکسل)</translation>
    </message>
    <message>
      <source>How far apart a yes and its match may lie. Use 1 or 2 for edges and other thin lines.</source>
      <translation>بیشترین فاصلهٔ مجاز میان یک «بله» و جفت آن. برای لبه‌ها و دیگر خط‌های نازک 1 یا 2 بگذارید.</translation>
    </message>
    <message>
      <source>The measures, what each means, and a picture of the errors.</source>
      <translation>معیارها، معنای هر یک و تصویری از خطاها.</translation>
    </message>
    <message>
      <source>Completeness</source>
      <translation>تمامیت</translation>
    </message>
    <message>
      <source>Correctness</source>
      <translation>درستی</translation>
    </message>
    <message>
      <source>F score</source>
      <translation>امتیاز F</translation>
    </message>
    <message>
      <source>Omission error</source>
      <translation>خطای حذف</translation>
    </message>
    <message>
      <source>Commission error</source>
      <translation>خطای اضافه</translation>
    </message>
    <message>
      <source>Share of targets found</source>
      <translation>سهم اهداف یافته‌شده</translation>
    </message>
    <message>
      <source>Excess area</source>
      <translation>مساحت اضافی</translation>
    </message>
    <message>
      <source>Share of the scene marked</source>
      <translation>سهم نشان‌شدهٔ صحنه</translation>
    </message>
    <message>
      <source>Reference labels</source>
      <translation>برچسب‌های مرجع</translation>
    </message>
    <message>
      <source>A raster of true regions or classes.</source>
      <translation>رستر ناحیه‌ها یا کلاس‌های واقعی.</translation>
    </message>
    <message>
      <source>Reference polygons</source>
      <translation>چندضلعی‌های مرجع</translation>
    </message>
    <message>
      <source>True regions, one for each feature, in any CRS.</source>
      <translation>ناحیه‌های واقعی، یکی برای هر عارضه، در هر سیستم مختصاتی.</translation>
    </message>
    <message>
      <source>The unlabelled area is one region</source>
      <translation>بخش بدون برچسب یک ناحیه است</translation>
    </message>
    <message>
      <source>Set this if the reference outlines every object, such as all buildings. Otherwise that area is left out.</source>
      <translation>اگر مرجع مرز همهٔ عوارض، مثلاً همهٔ ساختمان‌ها، را دارد این را روشن کنید. در غیر این صورت آن بخش کنار گذاشته می‌شود.</translation>
    </message>
    <message>
      <source>The image that was segmented, to measure how uniform the segments are.</source>
      <translation>تصویری که قطعه‌بندی شده است، برای سنجش همگنی قطعه‌ها.</translation>
    </message>
    <message>
      <source>How far a boundary may be off and still count for recall. Unset means 0.0025 of the image's diagonal.</source>
      <translation>بیشترین جابه‌جایی مرز که هنوز در بازیابی شمرده می‌شود. اگر خالی بماند 0.0025 قطر تصویر است.</translation>
    </message>
    <message>
      <source>Achievable segmentation accuracy</source>
      <translation>صحت دست‌یافتنی قطعه‌بندی</translation>
    </message>
    <message>
      <source>Undersegmentation error</source>
      <translation>خطای کم‌قطعه‌بندی</translation>
    </message>
    <message>
      <source>Boundary recall</source>
      <translation>بازیابی مرز</translation>
    </message>
    <message>
      <source>Boundary displacement error</source>
      <translation>خطای جابه‌جایی مرز</translation>
    </message>
    <message>
      <source>Over-segmentation</source>
      <translation>بیش‌قطعه‌بندی</translation>
    </message>
    <message>
      <source>Under-segmentation</source>
      <translation>کم‌قطعه‌بندی</translation>
    </message>
    <message>
      <source>Rand index</source>
      <translation>شاخص رند</translation>
    </message>
    <message>
      <source>Variation of information</source>
      <translation>تغییرات اطلاعات</translation>
    </message>
    <message>
      <source>Global consistency error</source>
      <translation>خطای سازگاری سراسری</translation>
    </message>
    <message>
      <source>Within-cluster standard deviation</source>
      <translation>انحراف معیار درون‌خوشه‌ای</translation>
    </message>
    <message>
      <source>Explained variation</source>
      <translation>تغییرات تبیین‌شده</translation>
    </message>
    <message>
      <source>Share of boundary pixels</source>
      <translation>سهم پیکسل‌های مرزی</translation>
    </message>
    <message>
      <source>How readily regions join across a contrast. Larger values give fewer, larger segments; try 20 to 300.</source>
      <translation>آسانی پیوستن ناحیه‌ها با وجود کنتراست. مقدار بزرگ‌تر قطعه‌های کمتر و بزرگ‌تری می‌دهد؛ 20 تا 300 را بیازمایید.</translation>
    </message>
    <message>
      <source>How much the image is blurred first (the standard deviation of a Gaussian). Larger values ignore more noise, but round off corners.</source>
      <translation>تصویر در آغاز چقدر محو شود (انحراف معیار یک گاوسی). مقدارهای بزرگ‌تر نویز بیشتری را نادیده می‌گیرند، اما گوشه‌ها را گرد می‌کنند.</translation>
    </message>
    <message>
      <source>Smaller segments join their most similar neighbour. Larger values remove more detail.</source>
      <translation>قطعه‌های کوچک‌تر به شبیه‌ترین همسایهٔ خود می‌پیوندند. مقدار بزرگ‌تر جزئیات بیشتری را حذف می‌کند.</translation>
    </message>
    <message>
      <source>Examples</source>
      <translation>نمونه‌ها</translation>
    </message>
    <message>
      <source>Outlines of a few objects of the kind that you want, or one point on each. About five, of varied size and colour, are a good start. Outlines work better than points.</source>
      <translation>خط دور چند شیء از نوعی که می‌خواهید، یا یک نقطه روی هر کدام. حدود پنج نمونه با اندازه و رنگ گوناگون آغاز خوبی است. خط دور بهتر از نقطه نتیجه می‌دهد.</translation>
    </message>
    <message>
      <source>Not wanted</source>
      <translation>ناخواسته</translation>
    </message>
    <message>
      <source>Points, lines or polygons on what is not wanted, such as roads, lawns and wrong finds. About 20 help.</source>
      <translation>نقطه، خط یا چندضلعی روی آنچه نمی‌خواهید، مانند راه، چمن و یافته‌های نادرست. حدود ۲۰ مورد سودمند است.</translation>
    </message>
    <message>
      <source>A model from an earlier run, in place of examples or beside them. The image must have the same bands.</source>
      <translation>مدلی از یک اجرای پیشین، به جای نمونه‌ها یا در کنار آن‌ها. تصویر باید همان باندها را داشته باشد.</translation>
    </message>
    <message>
      <source>Standard: colours, texture and shape</source>
      <translation>استاندارد: رنگ، بافت و شکل</translation>
    </message>
    <message>
      <source>The least score of an object. Lower values find more objects and more that are wrong. If it is unset, it is chosen from the scores of the scene.</source>
      <translation>کمترین امتیاز یک شیء. مقدار کمتر اشیای بیشتر و نیز اشیای نادرست بیشتری می‌یابد. اگر تعیین نشود، از روی امتیازهای صحنه انتخاب می‌شود.</translation>
    </message>
    <message>
      <source>Shape of outlines</source>
      <translation>شکل مرزها</translation>
    </message>
    <message>
      <source>Squared gives buildings straight walls and right angles. An object that is round or irregular keeps its smooth outline, and the field squared is false for it.</source>
      <translation>گزینهٔ گونیا به ساختمان‌ها دیوارهای راست و گوشه‌های قائمه می‌دهد. شیء گرد یا نامنظم مرز هموار خود را نگه می‌دارد و فیلد squared برای آن نادرست است.</translation>
    </message>
    <message>
      <source>Smooth</source>
      <translation>هموار</translation>
    </message>
    <message>
      <source>Squared, for buildings</source>
      <translation>گونیا، برای ساختمان‌ها</translation>
    </message>
    <message>
      <source>One polygon for each object, with its score and rank.</source>
      <translation>یک چندضلعی برای هر شیء، با امتیاز و رتبهٔ آن.</translation>
    </message>
    <message>
      <source>Each pixel's object id, from 1; 0 is no object.</source>
      <translation>شناسهٔ شیء هر پیکسل، از ۱؛ مقدار ۰ یعنی شیئی نیست.</translation>
    </message>
    <message>
      <source>What was learned, to search other scenes with.</source>
      <translation>آنچه آموخته شده است، برای جست‌وجو در صحنه‌های دیگر.</translation>
    </message>
    <message>
      <source>The count, with pictures of the best and the most doubtful objects.</source>
      <translation>شمار اشیا، با تصویر بهترین و مشکوک‌ترین آن‌ها.</translation>
    </message>
    <message>
      <source>Number of objects</source>
      <translation>تعداد اشیا</translation>
    </message>
    <message>
      <source>A T3, C3 or C2 stack, one element of a PolSARpro folder, or any number of complex or intensity channels.</source>
      <translation>پشتهٔ T3، C3 یا C2، یک درایه از پوشهٔ PolSARpro، یا هر تعداد کانال مختلط یا شدت.</translation>
    </message>
    <message>
      <source>Filter window (pixels)</source>
      <translation>پنجرهٔ فیلتر (پیکسل)</translation>
    </message>
    <message>
      <source>The side of the Frost filter's window; an even value is raised by one. Larger windows remove more speckle and more detail, and 1 does not filter.</source>
      <translation>ضلع پنجرهٔ فیلتر فراست؛ به مقدار زوج یکی افزوده می‌شود. پنجرهٔ بزرگ‌تر اسپکل و جزئیات بیشتری را حذف می‌کند و 1 فیلتر نمی‌کند.</translation>
    </message>
    <message>
      <source>Damping</source>
      <translation>میرایی</translation>
    </message>
    <message>
      <source>How fast the filter's weights fall off where the image varies. Larger values keep edges sharper and leave more speckle; 0 is a plain mean.</source>
      <translation>سرعت کاهش وزن‌های فیلتر در جاهایی که تصویر تغییر می‌کند. مقدار بزرگ‌تر لبه‌ها را تیزتر نگه می‌دارد و اسپکل بیشتری باقی می‌گذارد؛ 0 میانگین ساده است.</translation>
    </message>
    <message>
      <source>Filtered</source>
      <translation>فیلترشده</translation>
    </message>
    <message>
      <source>The filtered bands, in the input's scale.</source>
      <translation>باندهای فیلترشده، در مقیاس ورودی.</translation>
    </message>
    <message>
      <source>Radar product</source>
      <translation>محصول راداری</translation>
    </message>
    <message>
      <source>Any file of the product: a Sentinel-1 zip or manifest.safe, config.txt or an element of a PolSARpro folder, a SNAP .dim, a UAVSAR .ann, a NISAR .h5, or a GeoTIFF. The path of a folder may be typed.</source>
      <translation>هر فایلی از محصول: فایل zip یا manifest.safe از Sentinel-1، فایل config.txt یا درایه‌ای از پوشهٔ PolSARpro، فایل dim از SNAP، فایل ann از UAVSAR، فایل h5 از NISAR، یا یک GeoTIFF. مسیر یک پوشه را هم می‌توان نوشت.</translation>
    </message>
    <message>
      <source>Azimuth looks (rows)</source>
      <translation>منظرهای آزیموت (سطرها)</translation>
    </message>
    <message>
      <source>How many rows are averaged into one. Larger values give less speckle and larger pixels.</source>
      <translation>تعداد سطرهایی که میانگینشان یک سطر می‌شود. مقدار بزرگ‌تر اسپکل کمتر و پیکسل‌های بزرگ‌تری می‌دهد.</translation>
    </message>
    <message>
      <source>Range looks (columns)</source>
      <translation>منظرهای برد (ستون‌ها)</translation>
    </message>
    <message>
      <source>How many columns are averaged into one. Larger values give less speckle and larger pixels.</source>
      <translation>تعداد ستون‌هایی که میانگینشان یک ستون می‌شود. مقدار بزرگ‌تر اسپکل کمتر و پیکسل‌های بزرگ‌تری می‌دهد.</translation>
    </message>
    <message>
      <source>Remove thermal noise</source>
      <translation>حذف نویز حرارتی</translation>
    </message>
    <message>
      <source>Subtracts the noise that a Sentinel-1 GRD product lists, which shows as stripes over water and in VH. It also masks the noisy borders of products from before March 2018. Very dark pixels may become slightly negative.</source>
      <translation>نویزی را که در محصول Sentinel-1 GRD ثبت شده و روی آب و در VH به صورت نوار دیده می‌شود کم می‌کند. حاشیه‌های نویزی محصولات پیش از مارس 2018 را هم ماسک می‌کند. پیکسل‌های بسیار تیره ممکن است اندکی منفی شوند.</translation>
    </message>
    <message>
      <source>Elevation model</source>
      <translation>مدل ارتفاعی</translation>
    </message>
    <message>
      <source>Terrain-corrects a Sentinel-1 GRD product to a map grid. The output covers the elevation model, or the extent if one is set. Ground in layover or radar shadow becomes no data.</source>
      <translation>محصول Sentinel-1 GRD را با تصحیح توپوگرافی به شبکهٔ نقشه می‌برد. خروجی مدل ارتفاعی را می‌پوشاند، یا اگر گستره تعیین شده باشد گستره را. زمینی که در وارونگی یا سایهٔ رادار است بدون داده می‌شود.</translation>
    </message>
    <message>
      <source>Heights of the elevation model</source>
      <translation>مبنای ارتفاع‌های مدل ارتفاعی</translation>
    </message>
    <message>
      <source>What the heights are measured from. Copernicus, SRTM and most national models count from the geoid, which is sea level. The wrong choice moves the image by tens of metres.</source>
      <translation>ارتفاع‌ها از کجا اندازه‌گیری شده‌اند. Copernicus، SRTM و بیشتر مدل‌های ملی از ژئوئید، یعنی سطح دریا، می‌شمارند. انتخاب نادرست تصویر را ده‌ها متر جابه‌جا می‌کند.</translation>
    </message>
    <message>
      <source>Above the geoid (sea level)</source>
      <translation>از ژئوئید (سطح دریا)</translation>
    </message>
    <message>
      <source>Above the WGS 84 ellipsoid</source>
      <translation>از بیضوی WGS 84</translation>
    </message>
    <message>
      <source>Pixel size on the map (metres)</source>
      <translation>اندازهٔ پیکسل روی نقشه (متر)</translation>
    </message>
    <message>
      <source>The pixel size after terrain correction. Larger pixels are averages, and have less speckle. If it is unset, it is the product's pixel size times the larger number of looks.</source>
      <translation>اندازهٔ پیکسل پس از تصحیح توپوگرافی. پیکسل‌های بزرگ‌تر میانگین‌اند و اسپکل کمتری دارند. اگر خالی بماند، برابر اندازهٔ پیکسل محصول ضرب در بزرگ‌ترین تعداد منظر است.</translation>
    </message>
    <message>
      <source>Flatten the terrain (gamma nought)</source>
      <translation>حذف اثر شیب (گاما-صفر)</translation>
    </message>
    <message>
      <source>Removes the brightness that comes from the slope of the ground, so that one land cover looks alike on all sides of a hill. It needs the elevation model.</source>
      <translation>روشنایی ناشی از شیب زمین را حذف می‌کند تا یک پوشش زمین در همهٔ دامنه‌های تپه یکسان دیده شود. به مدل ارتفاعی نیاز دارد.</translation>
    </message>
    <message>
      <source>The numbers of the bands to read, such as one date of several. In a Sentinel-1 product VH is 1 and VV is 2, or HH is 1 and HV is 2. If it is unset, all bands are read.</source>
      <translation>شمارهٔ باندهایی که خوانده می‌شوند، مثلاً یک تاریخ از چند تاریخ. در محصول Sentinel-1 باند VH شمارهٔ 1 و VV شمارهٔ 2 است، یا HH شمارهٔ 1 و HV شمارهٔ 2. اگر خالی بماند همهٔ باندها خوانده می‌شوند.</translation>
    </message>
    <message>
      <source>Stack</source>
      <translation>پشته</translation>
    </message>
    <message>
      <source>Named bands in linear power: T3 for quad-pol data, C2 for dual-pol data with phase, and otherwise intensities.</source>
      <translation>باندهای نام‌دار بر حسب توان خطی: T3 برای دادهٔ تمام‌قطبی، C2 برای دادهٔ دوقطبی دارای فاز و در غیر این صورت شدت‌ها.</translation>
    </message>
    <message>
      <source>Pixels left out for layover</source>
      <translation>پیکسل‌های کنارگذاشته به سبب وارونگی</translation>
    </message>
    <message>
      <source>Pixels left out for radar shadow</source>
      <translation>پیکسل‌های کنارگذاشته به سبب سایهٔ رادار</translation>
    </message>
    <message>
      <source>Pixels left out for lack of a height</source>
      <translation>پیکسل‌های کنارگذاشته به سبب نبود ارتفاع</translation>
    </message>
    <message>
      <source>Satellite product</source>
      <translation>محصول ماهواره‌ای</translation>
    </message>
    <message>
      <source>A Sentinel-2 or Landsat product: its zip or tar, its folder, or any file inside it.</source>
      <translation>محصول Sentinel-2 یا Landsat: فایل zip یا tar آن، پوشهٔ آن، یا هر فایلی درون آن.</translation>
    </message>
    <message>
      <source>Pixel size (metres)</source>
      <translation>اندازهٔ پیکسل (متر)</translation>
    </message>
    <message>
      <source>The side of the output's pixels. 0 takes that of the finest band: 10 for Sentinel-2 and 30 for Landsat. Larger values average the pixels.</source>
      <translation>ضلع پیکسل‌های خروجی. 0 اندازهٔ ریزترین باند را می‌گیرد: 10 برای Sentinel-2 و 30 برای Landsat. مقدارهای بزرگ‌تر از پیکسل‌ها میانگین می‌گیرند.</translation>
    </message>
    <message>
      <source>Mask clouds</source>
      <translation>ماسک کردن ابرها</translation>
    </message>
    <message>
      <source>Make no data of the clouds and cloud shadows that the product marks.</source>
      <translation>ابرها و سایهٔ ابرهایی که محصول مشخص کرده است بدون داده شوند.</translation>
    </message>
    <message>
      <source>The bands to import, by their places in a full import. Unset takes all. The others need not be downloaded.</source>
      <translation>باندهایی که وارد می‌شوند، با شمارهٔ جایگاهشان در خروجی کامل. اگر خالی بماند همه وارد می‌شوند. دانلود بقیه لازم نیست.</translation>
    </message>
    <message>
      <source>Reflectance</source>
      <translation>بازتابندگی</translation>
    </message>
    <message>
      <source>Float32 reflectances, with the product's band names and wavelengths.</source>
      <translation>بازتابندگی از نوع Float32، با نام و طول موج باندهای محصول.</translation>
    </message>
    <message>
      <source>Spatial radius (pixels)</source>
      <translation>شعاع مکانی (پیکسل)</translation>
    </message>
    <message>
      <source>How far a pixel looks for others like it. Larger values smooth coarser texture away, and take longer.</source>
      <translation>فاصله‌ای که هر پیکسل در آن دنبال همانندهایش می‌گردد. مقدار بزرگ‌تر بافت درشت‌تری را هموار می‌کند و زمان بیشتری می‌برد.</translation>
    </message>
    <message>
      <source>Range radius</source>
      <translation>شعاع طیفی</translation>
    </message>
    <message>
      <source>The largest colour difference that is smoothed away. Larger values give fewer, larger segments.</source>
      <translation>بیشترین اختلاف رنگی که هموار می‌شود. مقدار بزرگ‌تر قطعه‌های کمتر و بزرگ‌تری می‌دهد.</translation>
    </message>
    <message>
      <source>Units of the range radius</source>
      <translation>یکای شعاع طیفی</translation>
    </message>
    <message>
      <source>Stretched colour runs from 0 (dark) to 100 (bright) in any raster. Band values are the raster's own numbers.</source>
      <translation>رنگ کشیده‌شده در هر رستری از 0 (تیره) تا 100 (روشن) است. مقادیر باند همان اعداد خود رسترند.</translation>
    </message>
    <message>
      <source>Stretched colour</source>
      <translation>رنگ کشیده‌شده</translation>
    </message>
    <message>
      <source>Band values</source>
      <translation>مقادیر باند</translation>
    </message>
    <message>
      <source>How much heterogeneity a merge may add. Larger values give larger segments. Try 30 for 8-bit data and 100 for 11-bit data; 0 estimates it from the image.</source>
      <translation>بیشترین ناهمگنی که یک ادغام می‌تواند بیفزاید. مقدار بزرگ‌تر قطعه‌های بزرگ‌تری می‌دهد. برای دادهٔ 8 بیتی 30 و برای دادهٔ 11 بیتی 100 را بیازمایید؛ 0 آن را از تصویر برآورد می‌کند.</translation>
    </message>
    <message>
      <source>Finer labels</source>
      <translation>برچسب‌های ریزتر</translation>
    </message>
    <message>
      <source>The labels of an earlier run on this image. They are merged further and never split, so the levels nest.</source>
      <translation>برچسب‌های اجرایی پیشین روی همین تصویر. بیشتر ادغام می‌شوند و هرگز شکافته نمی‌شوند، پس سطح‌ها تودرتو می‌مانند.</translation>
    </message>
    <message>
      <source>Barriers</source>
      <translation>موانع</translation>
    </message>
    <message>
      <source>Lines or polygons, such as roads or parcels, that no segment crosses.</source>
      <translation>خط‌ها یا چندضلعی‌هایی، مانند جاده‌ها یا قطعات ملکی، که هیچ قطعه‌ای از آن‌ها نمی‌گذرد.</translation>
    </message>
    <message>
      <source>Multispectral image</source>
      <translation>تصویر چندطیفی</translation>
    </message>
    <message>
      <source>The bands to sharpen: any number, of any data type.</source>
      <translation>باندهایی که بارز می‌شوند: هر تعداد و با هر نوع داده.</translation>
    </message>
    <message>
      <source>Panchromatic image</source>
      <translation>تصویر پانکروماتیک</translation>
    </message>
    <message>
      <source>One band with finer pixels. The output lies on its grid.</source>
      <translation>یک باند با پیکسل‌های ریزتر. خروجی روی شبکهٔ آن قرار می‌گیرد.</translation>
    </message>
    <message>
      <source>How much each band in use adds to the panchromatic one, such as 0.25, 0.75, 1, 1. Unset fits them to the images.</source>
      <translation>سهم هر باند مورد استفاده در باند پانکروماتیک، مانند 0.25, 0.75, 1, 1. اگر خالی بماند از روی تصاویر برازش می‌شود.</translation>
    </message>
    <message>
      <source>Adaptive IHS gives each band the share of the detail that suits the pixel's colour, and keeps colours truer. Classical IHS adds the same detail to all bands.</source>
      <translation>روش IHS تطبیقی به هر باند سهمی از جزئیات را می‌دهد که با رنگ پیکسل جور است و رنگ‌ها را درست‌تر نگه می‌دارد. IHS کلاسیک جزئیات یکسانی به همهٔ باندها می‌افزاید.</translation>
    </message>
    <message>
      <source>Adaptive IHS</source>
      <translation>IHS تطبیقی</translation>
    </message>
    <message>
      <source>Classical IHS</source>
      <translation>IHS کلاسیک</translation>
    </message>
    <message>
      <source>Sharpened</source>
      <translation>تلفیق‌شده</translation>
    </message>
    <message>
      <source>The bands in their own units, on the PAN grid.</source>
      <translation>باندها با یکای خودشان، روی شبکهٔ پانکروماتیک.</translation>
    </message>
    <message>
      <source>Stretch</source>
      <translation>کشش کنتراست</translation>
    </message>
    <message>
      <source>Stretching each colour alone shows the most detail. A common stretch keeps the balance of the scattering mechanisms. With none, the bands hold dB.</source>
      <translation>کشش جداگانهٔ هر رنگ بیشترین جزئیات را نشان می‌دهد. کشش مشترک توازن سازوکارهای پراکنش را نگه می‌دارد. بدون کشش، باندها بر حسب دسی‌بل‌اند.</translation>
    </message>
    <message>
      <source>Each colour alone</source>
      <translation>هر رنگ جداگانه</translation>
    </message>
    <message>
      <source>Common to all colours</source>
      <translation>مشترک برای همهٔ رنگ‌ها</translation>
    </message>
    <message>
      <source>None (dB)</source>
      <translation>هیچ (دسی‌بل)</translation>
    </message>
    <message>
      <source>Clipped share (%)</source>
      <translation>سهم بریده‌شده (٪)</translation>
    </message>
    <message>
      <source>The share of pixels that the stretch makes black, and again white. Larger values give more contrast.</source>
      <translation>سهم پیکسل‌هایی که کشش آن‌ها را سیاه می‌کند، و همان اندازه سفید. مقدار بزرگ‌تر کنتراست بیشتری می‌دهد.</translation>
    </message>
    <message>
      <source>SPAN in dB</source>
      <translation>توان کل بر حسب دسی‌بل</translation>
    </message>
    <message>
      <source>Write the total power in dB, not as linear power.</source>
      <translation>توان کل بر حسب دسی‌بل نوشته شود، نه توان خطی.</translation>
    </message>
    <message>
      <source>Pauli RGB</source>
      <translation>ترکیب رنگی پائولی</translation>
    </message>
    <message>
      <source>Red for double bounce, green for volume and blue for surface scattering.</source>
      <translation>قرمز برای پراکنش دووجهی، سبز برای پراکنش حجمی و آبی برای پراکنش سطحی.</translation>
    </message>
    <message>
      <source>SPAN</source>
      <translation>توان کل (SPAN)</translation>
    </message>
    <message>
      <source>The total power of all channels.</source>
      <translation>توان کل همهٔ کانال‌ها.</translation>
    </message>
    <message>
      <source>Points or boxes</source>
      <translation>نقطه‌ها یا کادرها</translation>
    </message>
    <message>
      <source>A point on each object, or a box around it, in any CRS. Any polygon counts as its box. A box is more reliable.</source>
      <translation>یک نقطه روی هر شیء یا کادری پیرامون آن، در هر سامانهٔ مختصات. از هر چندضلعی کادر آن به کار می‌رود. کادر مطمئن‌تر است.</translation>
    </message>
    <message>
      <source>The tree is that of Whole objects, and is quick. Segment Anything is more accurate and slower. Its weights, 156 MB, are fetched from the Hugging Face hub once.</source>
      <translation>درخت همان درخت «اشیای کامل» است و سریع است. Segment Anything دقیق‌تر است و کندتر. وزن‌های آن، ۱۵۶ مگابایت، یک بار از Hugging Face دریافت می‌شود.</translation>
    </message>
    <message>
      <source>Tree of objects</source>
      <translation>درخت اشیا</translation>
    </message>
    <message>
      <source>Segment Anything 2.1</source>
      <translation>Segment Anything 2.1</translation>
    </message>
    <message>
      <source>A folder with model.safetensors of facebook/sam2.1-hiera-tiny, for Segment Anything with no network.</source>
      <translation>پوشه‌ای با model.safetensors از facebook/sam2.1-hiera-tiny، برای به‌کاربردن Segment Anything بدون شبکه.</translation>
    </message>
    <message>
      <source>The side of the view in which an object is first looked for. 0 means 512. Try 256 for very small objects.</source>
      <translation>ضلع نمایی که شیء نخست در آن جست‌وجو می‌شود. 0 یعنی 512. برای اشیای بسیار کوچک 256 را بیازمایید.</translation>
    </message>
    <message>
      <source>One polygon for each point or box, in their order.</source>
      <translation>یک چندضلعی برای هر نقطه یا کادر، به همان ترتیب.</translation>
    </message>
    <message>
      <source>How unlike two areas must be to stay apart, relative to the speckle. Larger values give fewer, larger segments; try 30 to 400.</source>
      <translation>دو ناحیه نسبت به اسپکل چقدر باید متفاوت باشند تا جدا بمانند. مقدار بزرگ‌تر قطعه‌های کمتر و بزرگ‌تری می‌دهد؛ 30 تا 400 را بیازمایید.</translation>
    </message>
    <message>
      <source>How many thresholds of total power the entropy edges use. More of them restore more borders of low contrast; 0 uses no edges.</source>
      <translation>تعداد آستانه‌های توان کل برای لبه‌های آنتروپی. آستانه‌های بیشتر مرزهای کم‌کنتراست بیشتری را بازمی‌گردانند؛ با 0 لبه‌ای به کار نمی‌رود.</translation>
    </message>
    <message>
      <source>Your own thresholds in dB of total power, in place of the chosen ones.</source>
      <translation>آستانه‌های خودتان بر حسب دسی‌بل توان کل، به جای آستانه‌های خودکار.</translation>
    </message>
    <message>
      <source>Region method</source>
      <translation>روش ناحیه‌یابی</translation>
    </message>
    <message>
      <source>What grows the first regions. Felzenszwalb is the fastest, and leaves fields whole.</source>
      <translation>روشی که ناحیه‌های نخستین را رشد می‌دهد. فلزنسوالب سریع‌ترین است و مزارع را یکپارچه نگه می‌دارد.</translation>
    </message>
    <message>
      <source>Felzenszwalb</source>
      <translation>فلزنسوالب</translation>
    </message>
    <message>
      <source>Quickshift</source>
      <translation>انتقال سریع</translation>
    </message>
    <message>
      <source>SLIC</source>
      <translation>SLIC</translation>
    </message>
    <message>
      <source>Merge and refine regions</source>
      <translation>ادغام و پالایش ناحیه‌ها</translation>
    </message>
    <message>
      <source>Also remove region borders that the statistics do not support, and move the others to where the unfiltered pixels change. Without it, regions are only split along edges.</source>
      <translation>مرزهایی را که آمار تأیید نمی‌کند نیز حذف می‌کند و بقیه را به جایی می‌برد که پیکسل‌های فیلترنشده تغییر می‌کنند. بدون آن، ناحیه‌ها تنها در امتداد لبه‌ها شکافته می‌شوند.</translation>
    </message>
    <message>
      <source>The paper's chain, which is less accurate: regions from all the matrix's elements, split along entropy edges that have no smoothing and no least contrast. Regions are then neither merged nor refined.</source>
      <translation>زنجیرهٔ مقاله، که دقت کمتری دارد: ناحیه‌ها از همهٔ درایه‌های ماتریس ساخته و در امتداد لبه‌های آنتروپیِ بدون هموارسازی و بدون کمینهٔ کنتراست شکافته می‌شوند. در این حالت ناحیه‌ها ادغام و پالایش نمی‌شوند.</translation>
    </message>
    <message>
      <source>Entropy edges</source>
      <translation>لبه‌های آنتروپی</translation>
    </message>
    <message>
      <source>The strength of the entropy edges, from 0 to 1.</source>
      <translation>شدت لبه‌های آنتروپی، از 0 تا 1.</translation>
    </message>
    <message>
      <source>The filtered image in Pauli colours.</source>
      <translation>تصویر فیلترشده با رنگ‌های پائولی.</translation>
    </message>
    <message>
      <source>Effective number of looks</source>
      <translation>تعداد مؤثر منظرها</translation>
    </message>
    <message>
      <source>Kernel size (pixels)</source>
      <translation>اندازهٔ هسته (پیکسل)</translation>
    </message>
    <message>
      <source>The width of the Gaussian that measures density. Larger values give fewer segments, and take longer.</source>
      <translation>پهنای تابع گاوسی که چگالی را می‌سنجد. مقدار بزرگ‌تر قطعه‌های کمتری می‌دهد و زمان بیشتری می‌برد.</translation>
    </message>
    <message>
      <source>Maximum distance</source>
      <translation>بیشترین فاصله</translation>
    </message>
    <message>
      <source>The longest link between pixels, in position and weighted colour. Larger values give fewer, larger segments.</source>
      <translation>بلندترین پیوند میان پیکسل‌ها، در مکان و رنگ وزن‌دار. مقدار بزرگ‌تر قطعه‌های کمتر و بزرگ‌تری می‌دهد.</translation>
    </message>
    <message>
      <source>Colour weight</source>
      <translation>وزن رنگ</translation>
    </message>
    <message>
      <source>The weight of colour against distance. Larger values give smaller segments that follow the colours more closely.</source>
      <translation>وزن رنگ در برابر فاصله. مقدارهای بزرگ‌تر قطعه‌های کوچک‌تری می‌دهند که رنگ‌ها را دقیق‌تر دنبال می‌کنند.</translation>
    </message>
    <message>
      <source>Number of looks</source>
      <translation>تعداد منظرها</translation>
    </message>
    <message>
      <source>The image's equivalent number of looks. If it is unset, it is measured in the image. Larger values take more of the variation for real detail, and so smooth less.</source>
      <translation>تعداد معادل منظرهای تصویر. اگر خالی بماند در تصویر اندازه‌گیری می‌شود. مقدار بزرگ‌تر بخش بیشتری از تغییرات را جزئیات واقعی می‌شمارد و در نتیجه کمتر هموار می‌کند.</translation>
    </message>
    <message>
      <source>The number of looks that was used</source>
      <translation>تعداد منظرهای به‌کاررفته</translation>
    </message>
    <message>
      <source>A raster that is 1 in shadow and 0 in the light, such as the output of Shadow mask. If it is unset, the shadows are found with the defaults of Shadow mask.</source>
      <translation>رستری که در سایه ۱ و در آفتاب ۰ است، مانند خروجی «ماسک سایه». اگر تعیین نشود، سایه‌ها با پیش‌فرض‌های «ماسک سایه» یافته می‌شوند.</translation>
    </message>
    <message>
      <source>Its number in the image. Unset takes it from the file, or from the usual order.</source>
      <translation>شمارهٔ آن در تصویر. اگر خالی بماند از فایل یا از ترتیب معمول گرفته می‌شود.</translation>
    </message>
    <message>
      <source>Image without shadows</source>
      <translation>تصویر بدون سایه</translation>
    </message>
    <message>
      <source>The same bands, data type and grid as the input.</source>
      <translation>با همان باندها، نوع داده و شبکهٔ ورودی.</translation>
    </message>
    <message>
      <source>AWS marks whatever is rare in the scene, in colour or in pattern. WMAP marks sharp outlines and small details.</source>
      <translation>روش AWS هر چه را در صحنه از نظر رنگ یا الگو کمیاب است نشان می‌کند. WMAP مرزهای تیز و جزئیات کوچک را نشان می‌کند.</translation>
    </message>
    <message>
      <source>Adaptive whitening (AWS)</source>
      <translation>سفیدسازی تطبیقی (AWS)</translation>
    </message>
    <message>
      <source>Weighted maximum phase alignment (WMAP)</source>
      <translation>بیشینهٔ هم‌ترازی فاز وزن‌دار (WMAP)</translation>
    </message>
    <message>
      <source>Smallest target (pixels)</source>
      <translation>کوچک‌ترین هدف (پیکسل)</translation>
    </message>
    <message>
      <source>The area of the smallest object of interest. Larger values ignore small things such as cars.</source>
      <translation>مساحت کوچک‌ترین عارضهٔ مورد نظر. مقدار بزرگ‌تر چیزهای کوچک مانند خودروها را نادیده می‌گیرد.</translation>
    </message>
    <message>
      <source>Largest target (pixels)</source>
      <translation>بزرگ‌ترین هدف (پیکسل)</translation>
    </message>
    <message>
      <source>The area of the largest object of interest. Larger values use coarser filters, and need more memory.</source>
      <translation>مساحت بزرگ‌ترین عارضهٔ مورد نظر. مقدار بزرگ‌تر فیلترهای درشت‌تری به کار می‌برد و حافظهٔ بیشتری می‌خواهد.</translation>
    </message>
    <message>
      <source>Filter scales</source>
      <translation>مقیاس‌های فیلتر</translation>
    </message>
    <message>
      <source>The scales that AWS filters at. They follow the targets' sizes, or are the paper's: 7 for brightness and 5 for each colour component.</source>
      <translation>مقیاس‌هایی که AWS در آن‌ها فیلتر می‌کند. یا از اندازهٔ اهداف پیروی می‌کنند، یا همان مقیاس‌های مقاله‌اند: ۷ برای روشنایی و ۵ برای هر مؤلفهٔ رنگی.</translation>
    </message>
    <message>
      <source>From the targets' sizes</source>
      <translation>بر پایهٔ اندازهٔ اهداف</translation>
    </message>
    <message>
      <source>7, 5 and 5, as published</source>
      <translation>۷، ۵ و ۵، مطابق مقاله</translation>
    </message>
    <message>
      <source>Saliency</source>
      <translation>برجستگی</translation>
    </message>
    <message>
      <source>From 0 to 1, which is the scene's most salient place.</source>
      <translation>از 0 تا 1، که برجسته‌ترین جای صحنه است.</translation>
    </message>
    <message>
      <source>Mean saliency</source>
      <translation>میانگین برجستگی</translation>
    </message>
    <message>
      <source>Number of points</source>
      <translation>تعداد نقاط</translation>
    </message>
    <message>
      <source>The size of the sample. Four times as many points halve the standard errors.</source>
      <translation>اندازهٔ نمونه. چهار برابر کردن نقاط، خطاهای معیار را نصف می‌کند.</translation>
    </message>
    <message>
      <source>Minimum for each class</source>
      <translation>کمینه برای هر کلاس</translation>
    </message>
    <message>
      <source>The fewest points that a class gets, however rare. This may raise the size of the sample.</source>
      <translation>کمترین تعداد نقطهٔ هر کلاس، هر قدر هم کمیاب باشد. ممکن است اندازهٔ نمونه را بیشتر کند.</translation>
    </message>
    <message>
      <source>Random seed</source>
      <translation>بذر تصادفی</translation>
    </message>
    <message>
      <source>The same seed draws the same points, and another draws others.</source>
      <translation>بذر یکسان همان نقاط را می‌دهد و بذر دیگر نقاطی دیگر.</translation>
    </message>
    <message>
      <source>Sample points</source>
      <translation>نقاط نمونه</translation>
    </message>
    <message>
      <source>Points in random order, with map_class and an empty ref_class to fill in.</source>
      <translation>نقاط به ترتیب تصادفی، با map_class و یک ref_class خالی برای پر کردن.</translation>
    </message>
    <message>
      <source>Standard error to expect of the overall accuracy</source>
      <translation>خطای معیار مورد انتظار دقت کلی</translation>
    </message>
    <message>
      <source>Smoothness</source>
      <translation>همواری</translation>
    </message>
    <message>
      <source>How strongly smooth borders are favoured. Larger values give smoother outlines that follow detail less closely.</source>
      <translation>مرزهای هموار چقدر ترجیح داده شوند. مقدارهای بزرگ‌تر مرزهای هموارتری می‌دهند که جزئیات را کمتر دنبال می‌کنند.</translation>
    </message>
    <message>
      <source>Colour bins</source>
      <translation>دسته‌های رنگ</translation>
    </message>
    <message>
      <source>How many colours the histograms tell apart. More bins separate finer shades, but need larger segments.</source>
      <translation>هیستوگرام‌ها چند رنگ را از هم تشخیص دهند. دسته‌های بیشتر سایه‌رنگ‌های ظریف‌تر را جدا می‌کنند، اما به قطعه‌های بزرگ‌تر نیاز دارند.</translation>
    </message>
    <message>
      <source>Iterations</source>
      <translation>تکرارها</translation>
    </message>
    <message>
      <source>How many passes are made over the border pixels. With more passes the borders can move further.</source>
      <translation>چند گذر روی پیکسل‌های مرزی انجام شود. با گذرهای بیشتر مرزها می‌توانند دورتر بروند.</translation>
    </message>
    <message>
      <source>If given, it sharpens the image, and outputs lie on its grid.</source>
      <translation>اگر داده شود تصویر را بارز می‌کند و خروجی‌ها روی شبکهٔ آن قرار می‌گیرند.</translation>
    </message>
    <message>
      <source>Points, lines or polygons that correct the mask. Put a few where it is wrong, and ground that looks like them is corrected too. One class is enough.</source>
      <translation>نقطه‌ها، خط‌ها یا چندضلعی‌هایی که ماسک را اصلاح می‌کنند. چند تا را جایی که ماسک نادرست است بگذارید؛ زمینِ همانند آن‌ها نیز اصلاح می‌شود. یک کلاس کافی است.</translation>
    </message>
    <message>
      <source>The field of the samples that holds 1 or shadow, and 0 or lit. Unset means the field named class.</source>
      <translation>فیلدی از نمونه‌ها که مقدار 1 یا shadow، و 0 یا lit دارد. اگر تعیین نشود، فیلدی با نام class به کار می‌رود.</translation>
    </message>
    <message>
      <source>Shadow index</source>
      <translation>شاخص سایه</translation>
    </message>
    <message>
      <source>The learnt index compares each segment's darkness and colour with its neighbours and with the whole scene, which tells shadow from water and dark roofs. The others are the published colour ratios, cut at Otsu's threshold. The last one also uses the paper's IHS fusion and its scale of 100, which suits 11-bit data.</source>
      <translation>شاخص آموخته، تیرگی و رنگ هر قطعه را با همسایه‌هایش و با کل صحنه می‌سنجد و از این راه سایه را از آب و بام‌های تیره بازمی‌شناسد. بقیه نسبت‌های رنگی منتشرشده با آستانهٔ اتسو هستند. گزینهٔ آخر، ادغام IHS و مقیاس ۱۰۰ مقاله را هم به کار می‌برد که برای داده‌های ۱۱ بیتی مناسب است.</translation>
    </message>
    <message>
      <source>Learnt from light and neighbours</source>
      <translation>آموخته از نور و همسایه‌ها</translation>
    </message>
    <message>
      <source>SI</source>
      <translation>شاخص SI</translation>
    </message>
    <message>
      <source>Ratio of blue and near infrared</source>
      <translation>نسبت آبی و فروسرخ نزدیک</translation>
    </message>
    <message>
      <source>C3</source>
      <translation>C3</translation>
    </message>
    <message>
      <source>C3new</source>
      <translation>C3new</translation>
    </message>
    <message>
      <source>SI, with the paper's fusion and scale</source>
      <translation>شاخص SI، با ادغام و مقیاس مقاله</translation>
    </message>
    <message>
      <source>The scale of the segments, in the image's values. Larger values give smoother masks that miss thin shadows. 0 sets it from the image's contrast.</source>
      <translation>مقیاس قطعه‌ها، بر حسب مقادیر تصویر. مقدار بزرگ‌تر ماسک هموارتری می‌دهد که سایه‌های باریک را از دست می‌دهد. 0 آن را از کنتراست تصویر تعیین می‌کند.</translation>
    </message>
    <message>
      <source>Vote</source>
      <translation>رأی</translation>
    </message>
    <message>
      <source>With the learnt index, shadow is where the index is above this value. With the others, a segment is shadow when more than this share of its pixels pass the threshold. Larger values give less shadow.</source>
      <translation>با شاخص آموخته، سایه جایی است که شاخص از این مقدار بیشتر باشد. با شاخص‌های دیگر، قطعه‌ای سایه است که بیش از این سهم از پیکسل‌هایش از آستانه بگذرند. مقدار بزرگ‌تر سایهٔ کمتری می‌دهد.</translation>
    </message>
    <message>
      <source>Vegetation NDVI</source>
      <translation>شاخص NDVI پوشش گیاهی</translation>
    </message>
    <message>
      <source>A segment with over half its pixels above this NDVI is not shadow; 1 turns the test off. Unset means 0.4 for the published indices, and off for the learnt one, which finds shadows on grass too.</source>
      <translation>قطعه‌ای که NDVI بیش از نیمی از پیکسل‌هایش بالاتر از این باشد سایه نیست؛ 1 این آزمون را خاموش می‌کند. اگر خالی بماند برای شاخص‌های منتشرشده 0.4 است و برای شاخص آموخته، که سایهٔ روی چمن را هم می‌یابد، خاموش است.</translation>
    </message>
    <message>
      <source>Shadows</source>
      <translation>سایه‌ها</translation>
    </message>
    <message>
      <source>One polygon for each shadow, with its shape and band values.</source>
      <translation>یک چندضلعی برای هر سایه، با شکل و مقادیر باندهایش.</translation>
    </message>
    <message>
      <source>1 for shadow, 0 for light and 255 for no data.</source>
      <translation>مقدار 1 برای سایه، 0 برای روشن و 255 برای بدون داده.</translation>
    </message>
    <message>
      <source>From 0 to 1; shadow is high.</source>
      <translation>از 0 تا 1؛ سایه مقدار بالا دارد.</translation>
    </message>
    <message>
      <source>Number of shadows</source>
      <translation>تعداد سایه‌ها</translation>
    </message>
    <message>
      <source>Threshold of the index</source>
      <translation>آستانهٔ شاخص</translation>
    </message>
    <message>
      <source>SLICO sets its own compactness, and gives even shapes. LSC keeps thin detail. Both need OpenCV.</source>
      <translation>روش SLICO فشردگی را خود تعیین می‌کند و شکل‌های یکدست می‌دهد. LSC جزئیات باریک را نگه می‌دارد. هر دو به OpenCV نیاز دارند.</translation>
    </message>
    <message>
      <source>SLICO</source>
      <translation>SLICO (بدون پارامتر)</translation>
    </message>
    <message>
      <source>Linear spectral clustering (LSC)</source>
      <translation>خوشه‌بندی طیفی خطی (LSC)</translation>
    </message>
    <message>
      <source>The weight of position against colour. Larger values give rounder segments that follow edges less; try 5 to 40.</source>
      <translation>وزن مکان در برابر رنگ. مقدار بزرگ‌تر قطعه‌های گردتری می‌دهد که کمتر از لبه‌ها پیروی می‌کنند؛ 5 تا 40 را بیازمایید.</translation>
    </message>
    <message>
      <source>How much the image is blurred first (the standard deviation of a Gaussian). Try 0.8 for smoother outlines, and 1 to 2 for noisy images.</source>
      <translation>تصویر در آغاز چقدر محو شود (انحراف معیار یک گاوسی). برای مرزهای هموارتر 0.8 و برای تصویرهای نویزی 1 تا 2 را بیازمایید.</translation>
    </message>
    <message>
      <source>How often pixels are assigned to the nearest centre. More than 10 changes little.</source>
      <translation>تعداد دفعات نسبت دادن پیکسل‌ها به نزدیک‌ترین مرکز. بیش از 10 تغییر چندانی نمی‌دهد.</translation>
    </message>
    <message>
      <source>Polygons</source>
      <translation>چندضلعی‌ها</translation>
    </message>
    <message>
      <source>The outlines of buildings, from Girih or any other tool, in any CRS.</source>
      <translation>مرز ساختمان‌ها، از گره یا هر ابزار دیگر، در هر سامانهٔ مختصات.</translation>
    </message>
    <message>
      <source>Tolerance (metres)</source>
      <translation>رواداری (متر)</translation>
    </message>
    <message>
      <source>How far a wall may lie from the outline. Larger values remove larger bays and bumps. If it is unset, it is chosen for each polygon from its size and its detail.</source>
      <translation>بیشترین فاصلهٔ دیوار از مرز. مقدار بزرگ‌تر فرورفتگی‌ها و برآمدگی‌های بزرگ‌تری را حذف می‌کند. اگر تعیین نشود، برای هر چندضلعی از روی اندازه و جزئیاتش برگزیده می‌شود.</translation>
    </message>
    <message>
      <source>Squared outlines</source>
      <translation>مرزهای گونیاشده</translation>
    </message>
    <message>
      <source>The same features, with the field squared.</source>
      <translation>همان عوارض، همراه با فیلد squared.</translation>
    </message>
    <message>
      <source>Number of squared outlines</source>
      <translation>تعداد مرزهای گونیاشده</translation>
    </message>
    <message>
      <source>Number of other outlines</source>
      <translation>تعداد مرزهای دیگر</translation>
    </message>
    <message>
      <source>Saliency factor (k)</source>
      <translation>ضریب برجستگی (k)</translation>
    </message>
    <message>
      <source>A region is kept if its saliency is over k times the scene's mean. Larger values give fewer targets.</source>
      <translation>ناحیه‌ای نگه داشته می‌شود که برجستگی‌اش بیش از k برابر میانگین صحنه باشد. مقدار بزرگ‌تر اهداف کمتری می‌دهد.</translation>
    </message>
    <message>
      <source>Targets are</source>
      <translation>روشنایی اهداف</translation>
    </message>
    <message>
      <source>Whether the targets are brighter or darker than the ground around them. If both may occur, the weighted rule is stricter with dark regions, because most of those are shadows.</source>
      <translation>هدف‌ها از زمین پیرامونشان روشن‌ترند یا تیره‌تر. اگر هر دو ممکن باشد، قاعدهٔ وزن‌دار با ناحیه‌های تیره سخت‌گیرتر است، زیرا بیشتر آن‌ها سایه‌اند.</translation>
    </message>
    <message>
      <source>Bright or dark</source>
      <translation>روشن یا تیره</translation>
    </message>
    <message>
      <source>Bright</source>
      <translation>روشن</translation>
    </message>
    <message>
      <source>Dark</source>
      <translation>تیره</translation>
    </message>
    <message>
      <source>Where the candidate regions come from. Mean shift is slower and finds less; it is here for comparison.</source>
      <translation>منشأ نواحی نامزد. انتقال میانگین کندتر است و کمتر می‌یابد؛ برای مقایسه آمده است.</translation>
    </message>
    <message>
      <source>MSER</source>
      <translation>MSER</translation>
    </message>
    <message>
      <source>Mean shift</source>
      <translation>انتقال میانگین</translation>
    </message>
    <message>
      <source>Rule</source>
      <translation>قاعده</translation>
    </message>
    <message>
      <source>The weighted rule favours regions with a sharp outline, plain surroundings and a likely size. The published rule uses saliency alone, and finds fewer targets in more area. The union follows the paper exactly, so it also keeps noise and the rims of larger regions.</source>
      <translation>قاعدهٔ وزن‌دار ناحیه‌هایی با مرز تیز، پیرامون یکدست و اندازهٔ محتمل را ترجیح می‌دهد. قاعدهٔ منتشرشده تنها از برجستگی استفاده می‌کند و هدف‌های کمتری را در مساحت بیشتری می‌یابد. اجتماع دقیقاً از مقاله پیروی می‌کند، پس نویز و حاشیهٔ ناحیه‌های بزرگ‌تر را هم نگه می‌دارد.</translation>
    </message>
    <message>
      <source>Saliency weighted by shape and contrast</source>
      <translation>برجستگی وزن‌دار با شکل و کنتراست</translation>
    </message>
    <message>
      <source>Saliency alone, as published</source>
      <translation>تنها برجستگی، مانند مقاله</translation>
    </message>
    <message>
      <source>Union of all salient regions, as in the paper</source>
      <translation>اجتماع همهٔ نواحی برجسته، مطابق مقاله</translation>
    </message>
    <message>
      <source>Saliency maps</source>
      <translation>نقشه‌های برجستگی</translation>
    </message>
    <message>
      <source>Which maps a region is judged by.</source>
      <translation>نقشه‌هایی که ناحیه با آن‌ها سنجیده می‌شود.</translation>
    </message>
    <message>
      <source>AWS and WMAP</source>
      <translation>AWS و WMAP</translation>
    </message>
    <message>
      <source>AWS</source>
      <translation>AWS</translation>
    </message>
    <message>
      <source>WMAP</source>
      <translation>WMAP</translation>
    </message>
    <message>
      <source>Targets</source>
      <translation>اهداف</translation>
    </message>
    <message>
      <source>One polygon for each object, with its score and its rank.</source>
      <translation>یک چندضلعی برای هر عارضه، با امتیاز و رتبهٔ آن.</translation>
    </message>
    <message>
      <source>Target mask</source>
      <translation>ماسک اهداف</translation>
    </message>
    <message>
      <source>1 inside a target region, 0 outside, and 255 for no data.</source>
      <translation>مقدار 1 درون ناحیهٔ هدف، 0 بیرون آن و 255 برای بدون داده.</translation>
    </message>
    <message>
      <source>AWS saliency</source>
      <translation>برجستگی AWS</translation>
    </message>
    <message>
      <source>WMAP saliency</source>
      <translation>برجستگی WMAP</translation>
    </message>
    <message>
      <source>Number of targets</source>
      <translation>تعداد اهداف</translation>
    </message>
    <message>
      <source>Share of the scene in targets</source>
      <translation>سهم اهداف از صحنه</translation>
    </message>
    <message>
      <source>Radiometry</source>
      <translation>رادیومتری</translation>
    </message>
    <message>
      <source>What the values are. Radar is worked in decibels, where speckle is the same at every brightness.</source>
      <translation>نوع مقادیر. رادار بر حسب دسی‌بل پردازش می‌شود که در آن اسپکل در هر روشنایی یکسان است.</translation>
    </message>
    <message>
      <source>Radar, dB</source>
      <translation>رادار، دسی‌بل</translation>
    </message>
    <message>
      <source>Radar, power</source>
      <translation>رادار، توان</translation>
    </message>
    <message>
      <source>Radar, amplitude</source>
      <translation>رادار، دامنه</translation>
    </message>
    <message>
      <source>Weight of colour (alpha)</source>
      <translation>وزن رنگ (آلفا)</translation>
    </message>
    <message>
      <source>1 compares colour alone, and 0 texture alone. Unset favours whichever forms the larger patches in the scene.</source>
      <translation>مقدار 1 تنها رنگ و 0 تنها بافت را مقایسه می‌کند. اگر خالی بماند هر کدام که در صحنه لکه‌های بزرگ‌تری بسازد برتری می‌یابد.</translation>
    </message>
    <message>
      <source>How many classes to make. 0 chooses from 1 to 6.</source>
      <translation>تعداد کلاس‌هایی که ساخته می‌شود. 0 عددی از 1 تا 6 برمی‌گزیند.</translation>
    </message>
    <message>
      <source>How strongly neighbours are drawn to one class. Larger values give fewer, rounder patches. Unset means 40, or 8 for radar.</source>
      <translation>میزان کشیده شدن همسایه‌ها به یک کلاس. مقدار بزرگ‌تر لکه‌های کمتر و گردتری می‌دهد. اگر خالی بماند 40 است و برای رادار 8.</translation>
    </message>
    <message>
      <source>Neighbours (k)</source>
      <translation>همسایه‌ها (k)</translation>
    </message>
    <message>
      <source>How many of the most similar segments each one is joined to. Larger values overlook small, rare classes.</source>
      <translation>هر قطعه به چند تا از شبیه‌ترین قطعه‌ها وصل شود. مقدار بزرگ‌تر کلاس‌های کوچک و کمیاب را نادیده می‌گیرد.</translation>
    </message>
    <message>
      <source>Refined also weighs where segments lie. Published is the paper's chain, which has no smoothing. It measures texture on blocks of 4 x 4 pixels, or on the paper's 8 x 8.</source>
      <translation>گونهٔ بهبودیافته مکان قطعه‌ها را هم در نظر می‌گیرد. گونهٔ منتشرشده همان زنجیرهٔ مقاله است که هموارسازی ندارد. این گونه بافت را در بلوک‌های 4 x 4 پیکسلی یا در بلوک‌های 8 x 8 مقاله اندازه می‌گیرد.</translation>
    </message>
    <message>
      <source>Published</source>
      <translation>منتشرشده</translation>
    </message>
    <message>
      <source>Published, 8 x 8 blocks</source>
      <translation>منتشرشده، بلوک‌های 8 x 8</translation>
    </message>
    <message>
      <source>Patches</source>
      <translation>لکه‌ها</translation>
    </message>
    <message>
      <source>One polygon for each patch, with its class and, for radar, that class's mean in dB.</source>
      <translation>یک چندضلعی برای هر لکه، با کلاس آن و برای رادار میانگین آن کلاس بر حسب دسی‌بل.</translation>
    </message>
    <message>
      <source>Each pixel's class, from 1 for the darkest; 0 is no data.</source>
      <translation>کلاس هر پیکسل، از 1 برای تیره‌ترین؛ 0 یعنی بدون داده.</translation>
    </message>
    <message>
      <source>Each class's mean in dB, for radar</source>
      <translation>میانگین هر کلاس بر حسب دسی‌بل، برای رادار</translation>
    </message>
    <message>
      <source>The objects whose outlines are the edges to learn. They may cover only a part of the image.</source>
      <translation>عوارضی که مرزشان لبه‌های آموختنی است. می‌توانند تنها بخشی از تصویر را بپوشانند.</translation>
    </message>
    <message>
      <source>The polygons are complete</source>
      <translation>چندضلعی‌ها کامل‌اند</translation>
    </message>
    <message>
      <source>Set this if every object that you want inside the extent has a polygon. The ground between them then teaches the model what is not an edge. Otherwise it learns only from the polygons and the ground just around them.</source>
      <translation>اگر همهٔ اشیای موردنظر درون گستره چندضلعی دارند، این گزینه را روشن کنید. آنگاه زمینِ میان آن‌ها به مدل می‌آموزد چه چیزی لبه نیست. در غیر این صورت تنها از چندضلعی‌ها و زمینِ چسبیده به آن‌ها می‌آموزد.</translation>
    </message>
    <message>
      <source>Patches for each tree</source>
      <translation>تعداد تکه‌ها برای هر درخت</translation>
    </message>
    <message>
      <source>How many examples each of the trees learns from. More give a better, larger model, and take longer.</source>
      <translation>تعداد نمونه‌هایی که هر درخت از آن‌ها می‌آموزد. نمونه‌های بیشتر مدل بهتر و بزرگ‌تری می‌دهد و زمان بیشتری می‌برد.</translation>
    </message>
    <message>
      <source>The trained forest, for the edge model parameter of E-SLIC and of edge detection.</source>
      <translation>جنگل آموزش‌دیده، برای پارامتر مدل لبه در E-SLIC و آشکارسازی لبه.</translation>
    </message>
    <message>
      <source>Boundary F on held-out ground</source>
      <translation>امتیاز F مرز در زمین کنارگذاشته</translation>
    </message>
    <message>
      <source>Boundary F of the model that comes with Girih, on the same ground</source>
      <translation>امتیاز F مرز برای مدل همراه گره، در همان زمین</translation>
    </message>
    <message>
      <source>Markers</source>
      <translation>نشانگرها</translation>
    </message>
    <message>
      <source>One point in each object. Over edges, also mark the ground between the objects. If this is unset, the markers are found automatically.</source>
      <translation>یک نقطه در هر شیء. روی لبه‌ها، زمینِ میان اشیا را هم نشانه بگذارید. اگر تعیین نشود، نشانگرها خودکار پیدا می‌شوند.</translation>
    </message>
    <message>
      <source>Surface</source>
      <translation>رویه</translation>
    </message>
    <message>
      <source>What separates the segments from each other. Heights are read from the first extra raster if there is one, and otherwise from the image's first band.</source>
      <translation>چه چیزی قطعه‌ها را از هم جدا می‌کند. ارتفاع‌ها از نخستین رستر افزوده خوانده می‌شوند، و اگر نباشد از نخستین باند تصویر.</translation>
    </message>
    <message>
      <source>The image's edges</source>
      <translation>لبه‌های تصویر</translation>
    </message>
    <message>
      <source>Valleys between heights, as between tree crowns</source>
      <translation>دره‌های میان ارتفاع‌ها، مانند میان تاج درختان</translation>
    </message>
    <message>
      <source>Marker spacing (pixels)</source>
      <translation>فاصلهٔ نشانگرها (پیکسل)</translation>
    </message>
    <message>
      <source>The least distance between found markers. Larger values give fewer segments. 0 means 6 pixels over edges, and 2 metres over heights.</source>
      <translation>کمترین فاصلهٔ میان نشانگرهای پیداشده. مقدارهای بزرگ‌تر قطعه‌های کمتری می‌دهند. 0 یعنی 6 پیکسل روی لبه‌ها و 2 متر روی ارتفاع.</translation>
    </message>
    <message>
      <source>Minimum height</source>
      <translation>کمترین ارتفاع</translation>
    </message>
    <message>
      <source>Over heights, lower pixels are ground and get no segment. It is in the raster's own unit.</source>
      <translation>روی ارتفاع، پیکسل‌های پایین‌تر زمین به شمار می‌آیند و قطعه‌ای نمی‌گیرند. یکای آن همان یکای رستر است.</translation>
    </message>
    <message>
      <source>Level</source>
      <translation>سطح</translation>
    </message>
    <message>
      <source>0.5 gives each object whole. Lower values cut objects into parts, and higher values join them. Levels nest.</source>
      <translation>مقدار 0.5 هر شیء را کامل می‌دهد. مقدارهای کمتر اشیا را به بخش‌ها می‌بُرند و مقدارهای بیشتر آن‌ها را به هم می‌پیوندند. سطح‌ها تودرتو هستند.</translation>
    </message>
    <message>
      <source>Outlines of a few objects of the kind that you want. About five, of varied size and colour, are enough.</source>
      <translation>مرز چند شیء از نوعی که می‌خواهید. حدود پنج نمونه با اندازه و رنگ گوناگون کافی است.</translation>
    </message>
    <message>
      <source>Border levels</source>
      <translation>سطح مرزها</translation>
    </message>
    <message>
      <source>The level at which each border vanishes; 0 off borders.</source>
      <translation>سطحی که هر مرز در آن ناپدید می‌شود؛ بیرون از مرزها 0 است.</translation>
    </message>
    <message>
      <source>Source: {paper}</source>
      <translation>منبع: {paper}</translation>
    </message>
    <message>
      <source>Freed space (MB)</source>
      <translation>فضای آزادشده (مگابایت)</translation>
    </message>
    <message>
      <source>Some files could not be deleted; run this again when no other job is running.</source>
      <translation>برخی فایل‌ها حذف نشدند؛ وقتی کار دیگری در حال اجرا نیست، این را دوباره اجرا کنید.</translation>
    </message>
    <message>
      <source>Deleted {size} MB from {folder}.</source>
      <translation>{size} مگابایت از {folder} حذف شد.</translation>
    </message>
    <message>
      <source>Compile every algorithm now</source>
      <translation>کامپایل همهٔ الگوریتم‌ها از هم‌اکنون</translation>
    </message>
    <message>
      <source>Takes some minutes, once. Otherwise each algorithm compiles at its first run.</source>
      <translation>یک بار و چند دقیقه طول می‌کشد. وگرنه هر الگوریتم در نخستین اجرایش کامپایل می‌شود.</translation>
    </message>
    <message>
      <source>All that was found, as a web page.</source>
      <translation>همهٔ یافته‌ها، در قالب یک صفحهٔ وب.</translation>
    </message>
    <message>
      <source>Number of problems</source>
      <translation>تعداد مشکل‌ها</translation>
    </message>
    <message>
      <source>{file} cannot be written; choose another place.</source>
      <translation>نمی‌توان {file} را نوشت؛ جای دیگری برگزینید.</translation>
    </message>
    <message>
      <source>Cancelled; no output was written.</source>
      <translation>لغو شد؛ هیچ خروجی‌ای نوشته نشد.</translation>
    </message>
    <message>
      <source>Compiling Girih</source>
      <translation>کامپایل گره</translation>
    </message>
    <message>
      <source>Next, "Check installation" (girih:checkinstallation) tests it all and compiles every algorithm.</source>
      <translation>سپس «بررسی نصب» (girih:checkinstallation) همه چیز را می‌آزماید و همهٔ الگوریتم‌ها را کامپایل می‌کند.</translation>
    </message>
    <message>
      <source>Folder of wheels</source>
      <translation>پوشهٔ فایل‌های wheel</translation>
    </message>
    <message>
      <source>For a computer with no internet: install from the wheel files in this folder.</source>
      <translation>برای رایانهٔ بدون اینترنت: نصب از فایل‌های wheel این پوشه.</translation>
    </message>
    <message>
      <source>Optional libraries</source>
      <translation>کتابخانه‌های اختیاری</translation>
    </message>
    <message>
      <source>Only some algorithms need these. One that cannot be installed gives a warning.</source>
      <translation>تنها برخی الگوریتم‌ها به این‌ها نیاز دارند. اگر یکی نصب نشود، هشدار داده می‌شود.</translation>
    </message>
    <message>
      <source>{library} is part of QGIS and does not load; repair or reinstall QGIS.</source>
      <translation>کتابخانهٔ {library} بخشی از QGIS است و بارگذاری نمی‌شود؛ QGIS را ترمیم یا دوباره نصب کنید.</translation>
    </message>
    <message>
      <source>Girih has all that it needs.</source>
      <translation>گره همهٔ پیش‌نیازهایش را دارد.</translation>
    </message>
    <message>
      <source>Installed libraries</source>
      <translation>کتابخانه‌های نصب‌شده</translation>
    </message>
    <message>
      <source>Libraries that could not be installed</source>
      <translation>کتابخانه‌هایی که نصب نشدند</translation>
    </message>
    <message>
      <source>Cancelled.</source>
      <translation>لغو شد.</translation>
    </message>
    <message>
      <source>{library} was installed but does not load; restart QGIS, or else delete {folder}.</source>
      <translation>کتابخانهٔ {library} نصب شد ولی بارگذاری نمی‌شود؛ QGIS را دوباره باز کنید، وگرنه {folder} را پاک کنید.</translation>
    </message>
    <message>
      <source>Installed into {folder}.</source>
      <translation>در {folder} نصب شد.</translation>
    </message>
    <message>
      <source>Algorithms that need {libraries} cannot run yet.</source>
      <translation>الگوریتم‌هایی که به {libraries} نیاز دارند هنوز اجرا نمی‌شوند.</translation>
    </message>
    <message>
      <source>Girih needs {libraries}; run "Install dependencies" in the Girih toolbox (girih:installdependencies).</source>
      <translation>گره به {libraries} نیاز دارد؛ «نصب پیش‌نیازها» (girih:installdependencies) را در جعبه‌ابزار گره اجرا کنید.</translation>
    </message>
    <message>
      <source>Or: {ways}.</source>
      <translation>یا: {ways}.</translation>
    </message>
    <message>
      <source>Compile now, so that first runs start sooner? You can work meanwhile.</source>
      <translation>اکنون کامپایل شود تا نخستین اجراها زودتر آغاز شوند؟ در این مدت می‌توانید کار کنید.</translation>
    </message>
    <message>
      <source>Girih needs {libraries}. They can be downloaded into your QGIS profile.</source>
      <translation>گره به {libraries} نیاز دارد. می‌توان آن‌ها را در پروفایل QGIS شما بارگیری کرد.</translation>
    </message>
    <message>
      <source>The libraries are ready.</source>
      <translation>کتابخانه‌ها آماده‌اند.</translation>
    </message>
    <message>
      <source>Compile in the background</source>
      <translation>کامپایل در پس‌زمینه</translation>
    </message>
    <message>
      <source>Installing. The status bar shows the progress.</source>
      <translation>در حال نصب. نوار وضعیت پیشرفت را نشان می‌دهد.</translation>
    </message>
    <message>
      <source>Girih</source>
      <translation>گره</translation>
    </message>
    <message>
      <source>Install</source>
      <translation>نصب</translation>
    </message>
    <message>
      <source>Not everything could be compiled. {fault}</source>
      <translation>بخشی از کامپایل انجام نشد. {fault}</translation>
    </message>
    <message>
      <source>Every algorithm is compiled.</source>
      <translation>همهٔ الگوریتم‌ها کامپایل شدند.</translation>
    </message>
    <message>
      <source>Girih: object-based image analysis</source>
      <translation>گره: تحلیل شیءمبنای تصویر</translation>
    </message>
    <message>
      <source>The layer {layer} has no pixel size of its own; export the part that you need as a GeoTIFF.</source>
      <translation>لایهٔ {layer} اندازهٔ پیکسل مشخصی ندارد؛ از بخش مورد نیاز خروجی GeoTIFF بگیرید.</translation>
    </message>
    <message>
      <source>The layer {layer} could not be copied; check the space in the temporary folder.</source>
      <translation>لایهٔ {layer} کپی نشد؛ فضای پوشهٔ موقت را بررسی کنید.</translation>
    </message>
    <message>
      <source>Copying the layer {layer} to a temporary file.</source>
      <translation>لایهٔ {layer} در فایلی موقت کپی می‌شود.</translation>
    </message>
    <message>
      <source>{layer} is being edited, so it still shows the earlier result.</source>
      <translation>لایهٔ {layer} در حال ویرایش است، پس هنوز نتیجهٔ پیشین را نشان می‌دهد.</translation>
    </message>
    <message>
      <source>{name} is a database table; write a GeoPackage and then export that to the database.</source>
      <translation>خروجی {name} جدول پایگاه داده است؛ یک GeoPackage بنویسید و سپس آن را به پایگاه داده ببرید.</translation>
    </message>
    <message>
      <source>{output} would overwrite {input}; choose another name for it.</source>
      <translation>خروجی {output} روی {input} نوشته می‌شود؛ نام دیگری برای آن برگزینید.</translation>
    </message>
    <message>
      <source>To label</source>
      <translation>در انتظار برچسب</translation>
    </message>
    <message>
      <source>Labelled</source>
      <translation>برچسب‌خورده</translation>
    </message>
    <message>
      <source>{other} has the same name, and would get it too.</source>
      <translation>{other} همین نام را دارد و آن هم این سبک را می‌گرفت.</translation>
    </message>
    <message>
      <source>The style of {name} is not stored: {reason}</source>
      <translation>سبک {name} ذخیره نشد: {reason}</translation>
    </message>
    <message>
      <source>Detected</source>
      <translation>آشکارشده</translation>
    </message>
    <message>
      <source>The layer {layer} could not be copied ({reason}); save it as a GeoPackage first.</source>
      <translation>لایهٔ {layer} کپی نشد ({reason})؛ نخست آن را به صورت GeoPackage ذخیره کنید.</translation>
    </message>
    <message>
      <source>Another class: type it and press Enter</source>
      <translation>کلاس دیگر: نامش را بنویسید و Enter بزنید</translation>
    </message>
    <message>
      <source>Accept (Y)</source>
      <translation>پذیرفتن (Y)</translation>
    </message>
    <message>
      <source>Reject (N)</source>
      <translation>رد کردن (N)</translation>
    </message>
    <message>
      <source>Add</source>
      <translation>افزودن</translation>
    </message>
    <message>
      <source>Remove class</source>
      <translation>حذف کلاس</translation>
    </message>
    <message>
      <source>Name of a new class</source>
      <translation>نام کلاس تازه</translation>
    </message>
    <message>
      <source>Class</source>
      <translation>کلاس</translation>
    </message>
    <message>
      <source>The colour of this class</source>
      <translation>رنگ این کلاس</translation>
    </message>
    <message>
      <source>automatic</source>
      <translation>خودکار</translation>
    </message>
    <message>
      <source>None</source>
      <translation>هیچ‌کدام</translation>
    </message>
    <message>
      <source>Tick rasters of the same place, such as heights or another date, to use them too.</source>
      <translation>رسترهای همین مکان، مانند ارتفاع یا تاریخی دیگر، را علامت بزنید تا آن‌ها هم به کار روند.</translation>
    </message>
    <message>
      <source>How much the classes and masks that the panel draws cover the image.</source>
      <translation>اینکه کلاس‌ها و ماسک‌هایی که پنل می‌کشد چه اندازه تصویر را بپوشانند.</translation>
    </message>
    <message>
      <source>The view is large, so only the framed part is worked on.</source>
      <translation>نما بزرگ است، پس تنها روی بخش درون قاب کار می‌شود.</translation>
    </message>
    <message>
      <source>Preview</source>
      <translation>پیش‌نمایش</translation>
    </message>
    <message>
      <source>Label</source>
      <translation>برچسب‌زنی</translation>
    </message>
    <message>
      <source>Pick</source>
      <translation>برگزیدن</translation>
    </message>
    <message>
      <source>Review</source>
      <translation>بازبینی</translation>
    </message>
    <message>
      <source>Further rasters</source>
      <translation>رسترهای دیگر</translation>
    </message>
    <message>
      <source>Opacity</source>
      <translation>کدری</translation>
    </message>
    <message>
      <source>Compiling for this computer, which takes up to a minute. It is done once.</source>
      <translation>در حال کامپایل برای این رایانه، که تا یک دقیقه طول می‌کشد. این کار یک بار انجام می‌شود.</translation>
    </message>
    <message>
      <source>The panel's process ended twice. Zoom in or change a setting to try again.</source>
      <translation>فرایند پنل دو بار پایان یافت. برای تلاش دوباره بزرگ‌نمایی کنید یا تنظیمی را تغییر دهید.</translation>
    </message>
    <message>
      <source>Add a raster layer to the project, and choose it above.</source>
      <translation>یک لایهٔ رستری به پروژه بیفزایید و آن را در بالا برگزینید.</translation>
    </message>
    <message>
      <source>The image is not in the map view.</source>
      <translation>تصویر در نمای نقشه نیست.</translation>
    </message>
    <message>
      <source>No file can be written beside {layer} or in the QGIS profile. Copy it to a folder of your own.</source>
      <translation>نه کنار {layer} و نه در پروفایل QGIS نمی‌توان فایلی نوشت. آن را در پوشه‌ای از خودتان کپی کنید.</translation>
    </message>
    <message>
      <source>{file} cannot be opened. Move it away, and try again.</source>
      <translation>{file} باز نمی‌شود. آن را به جای دیگری ببرید و دوباره امتحان کنید.</translation>
    </message>
    <message>
      <source>{file} could not be written ({reason}).</source>
      <translation>نوشتن {file} ممکن نشد ({reason}).</translation>
    </message>
    <message>
      <source>Find similar</source>
      <translation>یافتن همانندها</translation>
    </message>
    <message>
      <source>Propose objects in the view that are like those in the layer. Add a few first.</source>
      <translation>اشیایی را در نما پیشنهاد می‌کند که مانند اشیای لایه‌اند. نخست چند شیء بیفزایید.</translation>
    </message>
    <message>
      <source>Move it to the left for more proposals, and to the right for fewer.</source>
      <translation>با کم کردن آن پیشنهادها بیشتر می‌شوند و با زیاد کردنش کمتر.</translation>
    </message>
    <message>
      <source>Choose the threshold for me</source>
      <translation>آستانه خودکار انتخاب شود</translation>
    </message>
    <message>
      <source>Skip (Space)</source>
      <translation>گذشتن (Space)</translation>
    </message>
    <message>
      <source>Add all proposals in view</source>
      <translation>افزودن همهٔ پیشنهادهای نما</translation>
    </message>
    <message>
      <source>Find on the whole image</source>
      <translation>یافتن در همهٔ تصویر</translation>
    </message>
    <message>
      <source>Review what was found</source>
      <translation>بازبینی یافته‌ها</translation>
    </message>
    <message>
      <source>Open the report</source>
      <translation>باز کردن گزارش</translation>
    </message>
    <message>
      <source>Proposals in view: {count}.</source>
      <translation>پیشنهادها در نما: {count}.</translation>
    </message>
    <message>
      <source>Is the blue outline one of your objects? Press Y if it is, and N if it is not.</source>
      <translation>آیا مرز آبی یکی از اشیای شماست؟ اگر هست ۱ یا Y و اگر نیست ۲ یا N را بزنید.</translation>
    </message>
    <message>
      <source>Objects found: {count}. They are saved as {file}.</source>
      <translation>اشیای یافته‌شده: {count}. در {file} ذخیره شدند.</translation>
    </message>
    <message>
      <source>There is nothing more to ask about here.</source>
      <translation>اینجا چیز دیگری برای پرسیدن نمانده است.</translation>
    </message>
    <message>
      <source>This is the map of the whole image. Check its accuracy, or click on it to go on labelling.</source>
      <translation>این نقشهٔ همهٔ تصویر است. دقتش را بسنجید، یا برای ادامهٔ برچسب‌زنی روی آن کلیک کنید.</translation>
    </message>
    <message>
      <source>Teach</source>
      <translation>آموزش</translation>
    </message>
    <message>
      <source>Click or drag over segments of the chosen class. The right button erases.</source>
      <translation>روی قطعه‌های کلاس برگزیده کلیک کنید یا بکشید. دکمهٔ راست پاک می‌کند.</translation>
    </message>
    <message>
      <source>Correct</source>
      <translation>اصلاح</translation>
    </message>
    <message>
      <source>Paint the chosen class. The map changes only there, and learns nothing from it.</source>
      <translation>کلاس برگزیده را با قلم‌مو بکشید. نقشه تنها همان‌جا تغییر می‌کند و چیزی از آن نمی‌آموزد.</translation>
    </message>
    <message>
      <source>The width of the correcting brush, on the screen.</source>
      <translation>پهنای قلم‌موی اصلاح، روی صفحهٔ نمایش.</translation>
    </message>
    <message>
      <source>Undo</source>
      <translation>واگرد</translation>
    </message>
    <message>
      <source>The map</source>
      <translation>نقشه</translation>
    </message>
    <message>
      <source>Where it is least sure</source>
      <translation>جاهای کم‌اطمینان</translation>
    </message>
    <message>
      <source>Segments only</source>
      <translation>تنها قطعه‌ها</translation>
    </message>
    <message>
      <source>A new layer, beside the image</source>
      <translation>لایه‌ای تازه، کنار تصویر</translation>
    </message>
    <message>
      <source>Made from the image</source>
      <translation>ساخته از تصویر</translation>
    </message>
    <message>
      <source>Your own segments: polygons, such as fields or whole objects, or a raster of ids.</source>
      <translation>قطعه‌های خودتان: چندضلعی‌هایی مانند مزرعه‌ها یا اشیای کامل، یا رستری از شناسه‌ها.</translation>
    </message>
    <message>
      <source>Settings</source>
      <translation>تنظیمات</translation>
    </message>
    <message>
      <source>Name your classes above, then click a few segments of each.</source>
      <translation>کلاس‌ها را در بالا نام‌گذاری کنید، سپس روی چند قطعه از هر کدام کلیک کنید.</translation>
    </message>
    <message>
      <source>Choose a class and click its segments. The map appears when two classes have samples.</source>
      <translation>کلاسی را برگزینید و روی قطعه‌هایش کلیک کنید. نقشه وقتی پدیدار می‌شود که دو کلاس نمونه داشته باشند.</translation>
    </message>
    <message>
      <source>Click where the map is wrong. The right button erases.</source>
      <translation>هر جا نقشه نادرست است کلیک کنید. دکمهٔ راست پاک می‌کند.</translation>
    </message>
    <message>
      <source> px</source>
      <translation> پیکسل</translation>
    </message>
    <message>
      <source>Brush</source>
      <translation>قلم‌مو</translation>
    </message>
    <message>
      <source>Show</source>
      <translation>نمایش</translation>
    </message>
    <message>
      <source>Samples off the image or on no data: {count}.</source>
      <translation>نمونه‌های بیرون از تصویر یا روی ناحیهٔ بدون داده: {count}.</translation>
    </message>
    <message>
      <source>Choose an image and add a class first.</source>
      <translation>نخست تصویری برگزینید و کلاسی بیفزایید.</translation>
    </message>
    <message>
      <source>Girih panel</source>
      <translation>پنل گره</translation>
    </message>
    <message>
      <source>Girih: preview segments, click a map together, pick objects, or review a layer</source>
      <translation>گره: پیش‌نمایش قطعه‌ها، ساختن نقشه با کلیک، برگزیدن اشیا، یا بازبینی یک لایه</translation>
    </message>
    <message>
      <source>Map the whole image</source>
      <translation>نقشهٔ همهٔ تصویر</translation>
    </message>
    <message>
      <source>Check the accuracy</source>
      <translation>سنجش دقت</translation>
    </message>
    <message>
      <source>Draw random points from the latest map, and label them on the Review page.</source>
      <translation>از تازه‌ترین نقشه نقاط تصادفی برمی‌دارد تا در صفحهٔ بازبینی به آن‌ها برچسب بزنید.</translation>
    </message>
    <message>
      <source> points</source>
      <translation> نقطه</translation>
    </message>
    <message>
      <source>The map is saved as {file}.</source>
      <translation>نقشه در {file} ذخیره شد.</translation>
    </message>
    <message>
      <source>samples</source>
      <translation>نمونه‌ها</translation>
    </message>
    <message>
      <source>corrections</source>
      <translation>اصلاح‌ها</translation>
    </message>
    <message>
      <source>shadow marks</source>
      <translation>نشانه‌های سایه</translation>
    </message>
    <message>
      <source>picked objects</source>
      <translation>اشیای برگزیده</translation>
    </message>
    <message>
      <source>rejected objects</source>
      <translation>اشیای ردشده</translation>
    </message>
    <message>
      <source>{file} holds another kind of feature. Move it away, and try again.</source>
      <translation>{file} عوارضی از نوع دیگر دارد. آن را به جای دیگری ببرید و دوباره امتحان کنید.</translation>
    </message>
    <message>
      <source>The field {field} holds numbers; name the class with a whole number, or choose a text field.</source>
      <translation>فیلد {field} عددی است؛ نام کلاس را عددی صحیح بگذارید یا فیلدی متنی برگزینید.</translation>
    </message>
    <message>
      <source>The layer {layer} could not be changed; check that its file can be written.</source>
      <translation>تغییر لایهٔ {layer} ممکن نشد؛ بررسی کنید که فایل آن نوشتنی باشد.</translation>
    </message>
    <message>
      <source>The field {field} is too short for this name. Shorten the name, or choose another field.</source>
      <translation>فیلد {field} برای این نام کوتاه است. نام را کوتاه کنید یا فیلد دیگری برگزینید.</translation>
    </message>
    <message>
      <source>Click an object, or drag a box round it. Shift+click adds a part, and Ctrl+click takes one away. The wheel makes the outline larger or smaller.</source>
      <translation>روی یک شیء کلیک کنید یا دورش کادر بکشید. کلیک با Shift بخشی می‌افزاید و کلیک با Ctrl بخشی را برمی‌دارد. چرخ ماوس مرز را بزرگ‌تر یا کوچک‌تر می‌کند.</translation>
    </message>
    <message>
      <source>Pick objects on the map</source>
      <translation>برگزیدن اشیا روی نقشه</translation>
    </message>
    <message>
      <source>The tree of whole objects</source>
      <translation>درخت اشیای کامل</translation>
    </message>
    <message>
      <source>Segment Anything</source>
      <translation>مدل Segment Anything</translation>
    </message>
    <message>
      <source>Segment Anything is slower and often better. It fetches 156 MB of weights, once.</source>
      <translation>مدل Segment Anything کندتر و اغلب بهتر است. یک بار ۱۵۶ مگابایت وزن دریافت می‌کند.</translation>
    </message>
    <message>
      <source>Edited or new layer</source>
      <translation>لایهٔ در حال ویرایش یا تازه</translation>
    </message>
    <message>
      <source>Square the outlines</source>
      <translation>گونیا کردن مرزها</translation>
    </message>
    <message>
      <source>Smaller</source>
      <translation>کوچک‌تر</translation>
    </message>
    <message>
      <source>Larger</source>
      <translation>بزرگ‌تر</translation>
    </message>
    <message>
      <source>Add (Enter)</source>
      <translation>افزودن (Enter)</translation>
    </message>
    <message>
      <source>There is no object there. Click on the image, inside the frame if there is one.</source>
      <translation>آنجا شیئی نیست. روی تصویر کلیک کنید، و اگر قابی هست درون آن.</translation>
    </message>
    <message>
      <source>Segment Anything is ready. Click again to use it.</source>
      <translation>مدل Segment Anything آماده است. برای به‌کار بردنش دوباره کلیک کنید.</translation>
    </message>
    <message>
      <source>Click an object.</source>
      <translation>روی یک شیء کلیک کنید.</translation>
    </message>
    <message>
      <source>It reaches the edge of what was worked on, so it may be cut off.</source>
      <translation>به لبهٔ بخش پردازش‌شده می‌رسد، پس شاید بریده شده باشد.</translation>
    </message>
    <message>
      <source>Add to</source>
      <translation>افزودن به</translation>
    </message>
    <message>
      <source>Segment Anything is studying the view.</source>
      <translation>مدل Segment Anything در حال بررسی نماست.</translation>
    </message>
    <message>
      <source>The object has {pixels} pixels.</source>
      <translation>این شیء {pixels} پیکسل دارد.</translation>
    </message>
    <message>
      <source>The tree answers until Segment Anything is ready.</source>
      <translation>تا آماده شدن Segment Anything، درخت پاسخ می‌دهد.</translation>
    </message>
    <message>
      <source>Added to {layer}.</source>
      <translation>به {layer} افزوده شد.</translation>
    </message>
    <message>
      <source>The object lies outside the area that the layer's CRS covers.</source>
      <translation>شیء بیرون از محدودهٔ سامانهٔ مختصات لایه است.</translation>
    </message>
    <message>
      <source>Other objects cover this one, and the project is set to avoid overlap.</source>
      <translation>اشیای دیگر این شیء را پوشانده‌اند و پروژه برای پرهیز از هم‌پوشانی تنظیم شده است.</translation>
    </message>
    <message>
      <source>This object is already in {layer}.</source>
      <translation>این شیء از پیش در {layer} هست.</translation>
    </message>
    <message>
      <source>Show the preview on the map</source>
      <translation>نمایش پیش‌نمایش روی نقشه</translation>
    </message>
    <message>
      <source>Defaults</source>
      <translation>پیش‌فرض‌ها</translation>
    </message>
    <message>
      <source>Run on the whole image</source>
      <translation>اجرا روی همهٔ تصویر</translation>
    </message>
    <message>
      <source>Nothing was found in this view.</source>
      <translation>در این نما چیزی پیدا نشد.</translation>
    </message>
    <message>
      <source>Segments in view: {count}.</source>
      <translation>قطعه‌های درون نما: {count}.</translation>
    </message>
    <message>
      <source>Classes in view: {count}.</source>
      <translation>کلاس‌های درون نما: {count}.</translation>
    </message>
    <message>
      <source>{layer} reviewed</source>
      <translation>{layer} بازبینی‌شده</translation>
    </message>
    <message>
      <source>Press the number of your answer. Backspace takes it back. H hides the image, and shows it again.</source>
      <translation>شمارهٔ پاسخ خود را بزنید. Backspace آن را پس می‌گیرد. H تصویر را پنهان و دوباره آشکار می‌کند.</translation>
    </message>
    <message>
      <source>Not chosen</source>
      <translation>انتخاب نشده</translation>
    </message>
    <message>
      <source>The map that these points were drawn from. It is hidden while you label them.</source>
      <translation>نقشه‌ای که این نقاط از آن برداشته شده‌اند. هنگام برچسب‌زنی پنهان می‌ماند.</translation>
    </message>
    <message>
      <source>Back (B)</source>
      <translation>قبلی (B)</translation>
    </message>
    <message>
      <source>Report the accuracy</source>
      <translation>گزارش دقت</translation>
    </message>
    <message>
      <source>Save the accepted as a new layer</source>
      <translation>ذخیرهٔ پذیرفته‌ها در لایه‌ای تازه</translation>
    </message>
    <message>
      <source>Choose a layer of points or polygons, and press Start. A review goes on where it was left.</source>
      <translation>لایه‌ای نقطه‌ای یا چندضلعی برگزینید و «آغاز» را بزنید. بازبینی از همان‌جا که مانده بود ادامه می‌یابد.</translation>
    </message>
    <message>
      <source>Every feature has an answer. Go back if you want to change one.</source>
      <translation>همهٔ عوارض پاسخ دارند. اگر می‌خواهید پاسخی را تغییر دهید، به عقب برگردید.</translation>
    </message>
    <message>
      <source>Accept or reject</source>
      <translation>پذیرش یا رد</translation>
    </message>
    <message>
      <source>The overall accuracy is {share:.1%}, from {count} points.</source>
      <translation>دقت کلی بر پایهٔ {count} نقطه {share:.1%} است.</translation>
    </message>
    <message>
      <source>Layer</source>
      <translation>لایه</translation>
    </message>
    <message>
      <source>Answer</source>
      <translation>پاسخ</translation>
    </message>
    <message>
      <source>%v of %m answered</source>
      <translation>%v پاسخ از %m</translation>
    </message>
    <message>
      <source>Stop</source>
      <translation>توقف</translation>
    </message>
    <message>
      <source>Start</source>
      <translation>آغاز</translation>
    </message>
    <message>
      <source>Feature {number}.</source>
      <translation>عارضهٔ {number}.</translation>
    </message>
    <message>
      <source>Choose the map that these points were drawn from, and press Report the accuracy.</source>
      <translation>نقشه‌ای را که این نقاط از آن برداشته شده‌اند برگزینید و «گزارش دقت» را بزنید.</translation>
    </message>
    <message>
      <source>It has no place on the map.</source>
      <translation>روی نقشه جایی ندارد.</translation>
    </message>
    <message>
      <source>Features saved: {count}, in {file}.</source>
      <translation>عوارض ذخیره‌شده: {count}، در {file}.</translation>
    </message>
    <message>
      <source>That layer could not keep your answers, so they go to {file}.</source>
      <translation>آن لایه نمی‌توانست پاسخ‌های شما را نگه دارد، پس در {file} نوشته می‌شوند.</translation>
    </message>
    <message>
      <source>A class, in {field}</source>
      <translation>یک کلاس، در {field}</translation>
    </message>
    <message>
      <source>Shadow</source>
      <translation>سایه</translation>
    </message>
    <message>
      <source>Lit</source>
      <translation>روشن</translation>
    </message>
    <message>
      <source>Where the mask is wrong, click what is truly there. The right button erases.</source>
      <translation>هر جا ماسک نادرست است، آنچه را واقعاً آنجاست با کلیک نشان دهید. دکمهٔ راست پاک می‌کند.</translation>
    </message>
    <message>
      <source>The panel needs QGIS's Python program; run "Check installation".</source>
      <translation>پنل به برنامهٔ پایتون QGIS نیاز دارد؛ «بررسی نصب» را اجرا کنید.</translation>
    </message>
  </context>
</TS>
