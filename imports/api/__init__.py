from django.urls import path

from imports.api.drafts import DraftDetail, DraftInput, DraftList, DraftSheet, DraftStation
from imports.api.station_files import StationFileView, StationPreview
from imports.api.uploads import UploadAnswer, UploadDetail, UploadList

urlpatterns = [
    path("drafts/", DraftList.as_view()),
    path("drafts/<int:id>/", DraftDetail.as_view()),
    path("drafts/<int:id>/inputs/<int:index>/", DraftInput.as_view()),
    path("drafts/<int:id>/relays.xlsx", DraftSheet.as_view()),
    path("drafts/<int:id>/station/", DraftStation.as_view()),
    path("imports/", UploadList.as_view(), name="api-imports"),
    path("imports/<int:id>/", UploadDetail.as_view(), name="api-import"),
    path("imports/<int:id>/answer/", UploadAnswer.as_view()),
    path("stations/<str:code>/file/", StationFileView.as_view(), name="api-station-file"),
    path("stations/<str:code>/file/preview/", StationPreview.as_view(), name="api-station-preview"),
]
